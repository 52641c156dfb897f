//! The event core: the model tree, routes, the agenda, and classic and parallel runs. It knows no Scheme.
//!
//! A *host* supplies behaviour through the [`Model`] trait, builds structure through [`Coupled`], and drives a [`Run`].
//! [`native`] is a ready host for models written in Rust.
//!
//! Every callback may re-enter the engine, and may collect garbage: [`Node::visit`], [`Run::visit`] and
//! [`SavedWiring::visit`] report all that the engine will use afterwards. Nothing here recurses over the hierarchy.
//!
//! # The step
//!
//! The hierarchy is flattened: only atomic models are scheduled, and a content goes straight from its sender to its
//! receivers, over a route that is worked out when the port is first used and kept until the structure changes.
//!
//! A step moves the clock to the earliest scheduled time. The models scheduled for that time are *imminent*.
//!
//! **Classic mode**
//! 1. From the top, each coupled model picks one of its children that hold an imminent model: by its select function,
//!    by priority, or else the first. Priorities are folded into one label for each atomic model, so the least label
//!    wins, and the tree is walked only where a select function has a choice.
//! 2. The chosen model outputs, and all its contents are routed.
//! 3. Each content in turn goes to its receivers, in preorder, and last out of the top model. Each arrival is one
//!    external transition. Arrivals at one receiver come in the order in which their couplings were declared.
//! 4. The sender makes its internal transition.
//!
//! **Parallel mode**
//! 1. The imminent models output, in preorder, and their contents are added to the bags of their receivers.
//! 2. The outputs of the top model are handed over.
//! 3. In preorder, each model that is imminent, has a bag, or both, makes an internal, external or confluent
//!    transition.
//!
//! A transition schedules its model for the clock plus the new time advance, unless it continues the old schedule or
//! has named an [exact time](Run::set_exact_time). When the step ends the run *settles*: removed models leave, added
//! ones start, and touched ones are rescheduled.
//!
//! With [reversed ties](Run::set_ties_reversed), "the first" and "preorder" above take children last to first.
//!
//! # The files
//!
//! Each file imports and calls only those before it in this list.
//!
//! 1. Plain data: `control`, `events`, `grid`, `rounding`, `labels`, `heap`, `guard`, `topology`.
//! 2. Containers, which know a model only as a `Component`: `component`, `children`, `outgoing`, `digraph`, `wiring`,
//!    `interior`, `agenda`, `routes`, `bags`, `pending`.
//! 3. The types that hold those, and what can be asked of them: `model`, `error`, `node`, `run`, `coupled`.
//! 4. Structure and its changes: `order`, `ownership`, `edits`, `digraph_edits`, `kernel`, `saved`.
//! 5. The step: `transition`, `settle`, `routing`, `classic`, `parallel`, and the event loop in `simulator`.
//! 6. For hosts: `visit`, `native`.

mod agenda;
mod bags;
mod children;
mod classic;
mod component;
mod control;
mod coupled;
mod digraph;
mod digraph_edits;
mod edits;
mod error;
mod events;
mod grid;
mod guard;
mod heap;
mod interior;
mod kernel;
mod labels;
mod model;
pub mod native;
mod node;
mod order;
mod outgoing;
mod ownership;
mod parallel;
mod pending;
mod rounding;
mod routes;
mod routing;
mod run;
mod saved;
mod settle;
mod simulator;
mod topology;
mod transition;
mod visit;
mod wiring;

pub use control::{Counts, Mode, Options, Outcome, Status, Timing};
pub use coupled::Coupled;
pub use error::Error;
pub use events::{Change, Coupling, Transition};
pub use model::{Advance, Content, Listener, Model, Node, Run};
pub use node::preorder;
pub use rounding::HeldTime;
pub use routing::{MAX_ARRIVALS, MAX_MESSAGES};
pub use saved::SavedWiring;
pub use topology::{Cells, Cellular, ExtCoup, Hypercube, MAX_MEMBERS, PortPair, Rule, RuleError, Topology};
pub use visit::Visitor;

#[cfg(test)]
mod tests;
