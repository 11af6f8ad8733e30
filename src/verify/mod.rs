//! Proves protocols correct and private.
