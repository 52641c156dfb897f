//! Tests that run the `devs` command as a user would.

mod atomic_writes;
mod command;
mod docs;
mod errors;
mod hosts;
mod initialization;
mod layers;
mod library;
mod pictures;
mod repl;
mod saved_states;
mod scripts;
mod ses;
mod signals;
mod stopped_sweeps;
mod support;
mod sweep_tables;
mod sweeps;
mod text;
mod traces;
mod wrong_arguments;
