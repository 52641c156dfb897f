//! Tests that run the `devs` command as a user would.

mod command;
mod docs;
mod errors;
mod initialization;
mod repl;
mod scripts;
mod ses;
mod support;
mod text;
