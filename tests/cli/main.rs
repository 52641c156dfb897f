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
mod random_processes;
mod ready_models;
mod repl;
mod results;
mod saved_states;
mod scripts;
mod ses;
mod signals;
mod simpy;
mod stopped_sweeps;
mod studies;
mod support;
mod sweep_tables;
mod sweeps;
mod text;
mod traces;
mod wrong_arguments;
