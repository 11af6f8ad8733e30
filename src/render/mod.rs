//! Shows protocols to people.
