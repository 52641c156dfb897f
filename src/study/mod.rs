//! Sweeps: a script is run for every combination of parameters, many times, and its results are estimated.
//!
//! A [`Request`] becomes a `plan`, which numbers the runs. Those that the sweep's folder (`store`) lacks are made, each by
//! a `devs run` of its own (`run`), either here (`local`) or on other machines (`hosts`). Each run's `findings` are stored
//! as they arrive (`recorder`), so a sweep that is stopped loses only the runs under way. The `summary`, the `tables` and
//! the report `page` are made from the store alone, so they do not depend on who made the runs, or in what order.
//!
//! Nothing here prints or catches signals. The caller gives an [`Observer`] for remarks, and a flag that stops the work.

mod columns;
mod factors;
mod findings;
mod hosts;
mod local;
mod merge;
mod page;
mod plan;
mod process;
mod program;
mod recorder;
mod request;
mod run;
mod store;
mod summary;
mod sweep;
mod tables;

pub use findings::findings_text;
pub use hosts::work;
pub use merge::merge;
pub use request::{Observer, Outcome, Request, Shard};
pub use sweep::Sweep;
