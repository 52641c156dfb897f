//! Tests that run the `devs` command as a user would.

mod command;
mod docs;
mod errors;
mod initialization;
mod repl;
mod scripts;
mod support;
mod text;
