//! Tests that run the `devs` command as a user would.

mod command;
mod docs;
mod errors;
mod initialization;
mod interrupted_writes;
mod library;
mod pictures;
mod ready_models;
mod repl;
mod saved_states;
mod scripts;
mod ses;
mod support;
mod sweeps;
mod text;
mod traces;
mod wrong_arguments;
