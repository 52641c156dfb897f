//! A Scheme for discrete-event modelling, on a native event core.

pub mod engine;
pub mod scheme;
