//! The `.cards` text.
