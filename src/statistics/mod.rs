//! Statistics on plain numbers. Nothing here knows of Scheme or of the engine.

mod estimate;
mod student;

pub use estimate::Estimate;
