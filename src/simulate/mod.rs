//! Plays protocols on simulated cards.
