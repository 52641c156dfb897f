//! Sweeps: a script is run for every combination of parameters, many times, and its results are estimated.
//!
//! A [`Request`] becomes a `plan`, which numbers the runs. A sweep wants either all of them, or those that its `decision`
//! asks for round by round. Those that its folder (`store`) lacks go to a `crew`, either here (`local`) or on other
//! machines (`hosts`, `slurm`), and a `launcher` makes each in another process. Each run's `findings` are stored
//! as they arrive (`recorder`), so a sweep that is stopped loses only the runs under way. Runs whose `inputs`
//! differ are not mixed. The `summary`, the `tables` and the report `page` are made from the store alone, so they do not
//! depend on who made the runs, or in what order.
//!
//! Nothing here prints or catches signals. The caller gives an [`Observer`] for remarks, and a flag that stops the work.

mod best;
mod brief;
mod columns;
mod crew;
mod decision;
mod draft;
mod experiment;
mod factors;
mod family;
mod findings;
mod hosts;
mod inputs;
mod keys;
mod launcher;
mod local;
mod merge;
mod page;
mod plan;
mod printout;
mod process;
mod program;
mod question;
mod recorder;
mod request;
mod run;
mod slurm;
mod store;
mod summary;
mod sweep;
mod tables;

pub use hosts::work;
pub use launcher::{Handover, serve};
pub use merge::merge;
pub use question::{Aim, Choice, Goal, Limit, Precision};
pub use request::{Observer, Outcome, Request, Shard, Slurm, Subject};
pub use slurm::work_as_task;
pub use sweep::Sweep;
