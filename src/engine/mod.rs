//! The event core: the model tree, routes, the agenda, and classic and parallel runs. It knows no Scheme.
//!
//! A *host* supplies behaviour through the [`Model`] trait, builds structure through [`Coupled`], and drives a [`Run`],
//! whose documentation gives the algorithm. [`native`] is a ready host for models written in Rust.
//!
//! Every callback may re-enter the engine, and may collect garbage: [`Node::visit`], [`Run::visit`] and
//! [`SavedWiring::visit`] report all that the engine will use afterwards. Nothing here recurses over the hierarchy.

mod agenda;
mod bags;
mod changes;
mod classic;
mod coupled;
mod digraph;
mod error;
mod grid;
mod guard;
mod heap;
mod kernel;
mod listener;
mod model;
pub mod native;
mod node;
mod order;
mod parallel;
mod routes;
mod run;
mod topology;
mod transition;
mod wiring;

pub use coupled::{Coupled, Coupling};
pub use error::{Error, RuleError};
pub use listener::{Change, Listener, Transition};
pub use model::{Advance, Content, Model, Visitor};
pub use node::{Node, preorder};
pub use parallel::MAX_MESSAGES;
pub use routes::MAX_ARRIVALS;
pub use run::{Counts, Mode, Options, Outcome, Run, Status};
pub use topology::{Cells, Cellular, ExtCoup, Hypercube, MAX_MEMBERS, PortPair, Rule, Topology};
pub use transition::Timing;
pub use wiring::SavedWiring;
