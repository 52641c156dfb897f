//! Classes and instances.
pub struct Instance;
