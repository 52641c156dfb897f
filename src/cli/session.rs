//! An interpreter set up by the command line, from its first form to the exit status.

use std::path::Path;

use anyhow::Context;
use signal_hook::consts::SIGINT;

use super::arguments::{Mode, Options};
use super::{INTERRUPTED, PROGRAM_FAILED, repl};
use crate::bridge::root::Runs;
use crate::scheme::error::{Cause, Error, Result};
use crate::scheme::loading::Loader;
use crate::scheme::vm::Vm;
use crate::scheme::{port, random};
use crate::{Interpreter, engine};

pub struct Session {
    pub interpreter: Interpreter,
    is_interactive: bool,
}

impl Session {
    pub fn new(options: Options, first_script: Option<&Path>) -> anyhow::Result<Session> {
        let interpreter = Interpreter::with_primitives(super::TABLES);
        let vm = &interpreter.vm;
        let loader = vm.singleton::<Loader>();
        loader
            .base
            .replace(options.base.as_deref().or(first_script.and_then(Path::parent)).unwrap_or(Path::new("")).into());
        loader.is_all_period.set(options.dialect.is_some());
        options.parameters.iter().for_each(|(name, value)| loader.set_parameter(name, value));
        options.seed.inspect(|&seed| random::set_seed(vm, seed));
        let runs = vm.singleton::<Runs>();
        runs.until.set(options.until);
        runs.resolution.set(options.resolution);
        runs.is_quiet.set(options.quiet);
        runs.mode.set(options.mode.map(|mode| match mode {
            Mode::Classic => engine::Mode::Classic,
            Mode::Parallel => engine::Mode::Parallel,
        }));
        catch_interrupts(vm, options.interactive).context("cannot catch Ctrl-C")?;
        Ok(Session { interpreter, is_interactive: options.interactive })
    }

    /// Runs the program, then the REPL if that was asked for, and returns the exit status.
    pub fn run(mut self, program: impl FnOnce(&mut Interpreter) -> Result<()>) -> u8 {
        let mut outcome = program(&mut self.interpreter);
        let vm = &mut self.interpreter.vm;
        let mut status = 0;
        if self.is_interactive && !outcome.as_ref().is_err_and(|error| matches!(error.cause, Cause::Exit(_))) {
            let has_failed = outcome.inspect_err(|error| report(vm, error)).is_err();
            outcome = repl::run(vm, has_failed).map(|repl_status| status = repl_status);
        }
        if outcome.is_ok() {
            for name in vm.singleton::<Loader>().unused_parameters() {
                port::warn(
                    vm,
                    &format!("warning: --set {name} had no effect: nothing asked for (parameter '{name} ...)"),
                );
            }
        }
        for error in [outcome, port::flush_all(vm)].into_iter().filter_map(Result::err) {
            status = status.max(conclude(vm, &error));
        }
        status
    }
}

fn catch_interrupts(vm: &Vm, is_interactive: bool) -> std::io::Result<()> {
    if !is_interactive {
        // A second Ctrl-C ends a script that is stuck where the first is not noticed, such as in a read.
        signal_hook::flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), vm.interrupt.clone())?;
    }
    signal_hook::flag::register(SIGINT, vm.interrupt.clone()).map(drop)
}

pub fn report(vm: &Vm, error: &Error) {
    port::warn(vm, &error.to_string());
}

/// Reports why the program ended, and gives the exit status.
fn conclude(vm: &Vm, error: &Error) -> u8 {
    let status = match error.cause {
        Cause::Exit(status) => return status,
        Cause::Interrupted => INTERRUPTED,
        Cause::Fault | Cause::Raised(_) => PROGRAM_FAILED,
    };
    report(vm, error);
    status
}
