//! What programs use that the stages have no need of: building, reading, walking and showing.
//!
//! All that is public here is promised, so it wraps the stages' types and exposes none of them.

mod builder;
mod circuit;
mod files;
mod location;
mod measure;
mod plans;
mod show;
mod steps;
#[cfg(test)]
mod tests;
mod verify;

pub use builder::{Builder, Value};
pub use circuit::Reading;
pub use files::read_text;
pub use location::Location;
pub use plans::{front, search};
pub use show::Format;
pub use steps::Step;
pub use verify::verify;
