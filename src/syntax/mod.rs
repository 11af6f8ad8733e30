//! Text to circuits, one file a format.
