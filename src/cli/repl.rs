//! The read-eval-print loop, at a terminal or on a pipe.

use std::sync::atomic::Ordering;

use super::diagnostics::report;
use super::editor::{self, Input, Terminal};
use super::{PROGRAM_FAILED, signals};
use crate::scheme::data::{Cause, Error, Result, Value, Values, printer};
use crate::scheme::program::Loader;
use crate::scheme::runtime::port;
use crate::scheme::vm::Vm;

const BANNER: &str = concat!(
    "devs-scheme ",
    env!("CARGO_PKG_VERSION"),
    ". Type ,help for the commands. Tab completes, Ctrl-C stops, Ctrl-D leaves.\n"
);

/// Returns the exit status. `has_failed` tells of a script that ran before.
pub fn run(vm: &mut Vm, has_failed: bool) -> Result<u8> {
    if editor::is_at_terminal() {
        port::print(vm, BANNER)?;
        converse(vm, "devs> ")?;
        return Ok(0);
    }
    let mut status = if has_failed { PROGRAM_FAILED } else { 0 };
    loop {
        let form = port::read_form_text(vm)?;
        signals::check()?;
        let Some((text, first_line)) = form else { return Ok(status) };
        if !respond(vm, "stdin", text, first_line)? {
            status = PROGRAM_FAILED;
        }
    }
}

/// After any other error, the REPL goes on.
pub fn ends_session(error: &Error) -> bool {
    matches!(error.cause, Cause::Exit(_)) || signals::exit_status().is_some()
}

/// Reads and answers at the terminal until Ctrl-D.
pub fn converse(vm: &mut Vm, prompt: &str) -> Result<()> {
    let terminal = vm.singleton::<Terminal>();
    loop {
        port::fresh_line(vm)?;
        match terminal.read_forms(vm, prompt)? {
            Input::Text(text) => drop(respond(vm, "repl", text, 1)?),
            Input::Cancelled => {}
            Input::Ended => return Ok(()),
        }
        // A Ctrl-C that came too late to stop anything must not stop the next input.
        vm.interrupt.store(false, Ordering::Relaxed);
    }
}

/// Evaluates the forms of one input and prints their values, or an error. Returns whether all went well.
fn respond(vm: &mut Vm, source: &str, text: String, first_line: usize) -> Result<bool> {
    let evaluate = |vm: &mut Vm| {
        if let Some(command) = text.trim_start().strip_prefix(',') {
            return super::commands::obey(vm, command);
        }
        let (origin, forms) = vm.singleton::<Loader>().read_text(source, text, first_line)?;
        vm.evaluate_all(forms, origin, print_result).map(drop)
    };
    match evaluate(vm) {
        Err(error) if ends_session(&error) => Err(error),
        Err(error) => {
            if editor::is_at_terminal() {
                port::fresh_line(vm)?;
            }
            report(vm, &error);
            Ok(false)
        }
        Ok(()) => Ok(true),
    }
}

/// Those that are worth showing: the unspecified value is left out.
pub fn values_of(result: Value) -> Vec<Value> {
    let values = result.get::<Values>().map_or_else(|| vec![result], |values| values.0.clone());
    values.into_iter().filter(|&value| value != Value::UNSPECIFIED).collect()
}

/// Writes each value on a line of its own.
pub fn print_result(vm: &Vm, result: Value) -> Result<()> {
    for value in values_of(result) {
        port::fresh_line(vm)?;
        port::print(vm, &(printer::write(value) + "\n"))?;
    }
    Ok(())
}
