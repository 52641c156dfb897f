//! What a model is, whether or not it runs: its state, functions, contents, copies and members.

pub mod activation;
mod behaviour;
pub mod content;
mod copy;
pub mod data;
mod errors;
pub mod flow;
pub mod kernel;
mod name;
mod object;
pub mod registry;
pub mod rule;
pub mod state;
mod stream_names;
pub mod time;
pub mod trial;

pub use behaviour::{Behaviour, Function};
pub use content::Content;
pub use name::ModelName;
pub use object::{Aliases, Model, ModelObject};
pub use state::State;
