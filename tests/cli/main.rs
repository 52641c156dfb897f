//! Tests that run the `devs` command as a user would.

mod atomic_writes;
mod command;
mod docs;
mod errors;
mod initialization;
mod layers;
mod library;
mod pictures;
mod repl;
mod saved_states;
mod scripts;
mod ses;
mod signals;
mod support;
mod sweeps;
mod text;
mod traces;
mod wrong_arguments;
