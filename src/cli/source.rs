//! Where a circuit or protocol comes from.
