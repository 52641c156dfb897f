//! An interpreter set up by the command line, from its first form to the exit status.

use std::io::IsTerminal;
use std::path::Path;

use anyhow::Context;

use super::arguments::{Mode, Options, Ties, check_spellings};
use super::diagnostics::report;
use super::{INTERRUPTED, PROGRAM_FAILED, plain, repl, signals};
use crate::bridge::run::Runs;
use crate::continuous::fmi;
use crate::output::event::Recordings;
use crate::output::report;
use crate::output::results::Results;
use crate::output::trace::{self, Format};
use crate::scheme::data::{Cause, Error, Result, fail};
use crate::scheme::program::{Loader, files, inputs};
use crate::scheme::runtime::{port, random};
use crate::scheme::vm::Vm;
use crate::study::Handover;
use crate::{Interpreter, engine};

pub struct Session<'a> {
    pub interpreter: Interpreter,
    options: Options,
    /// Where a run of a sweep leaves what it has found.
    handover: Option<Handover<'a>>,
}

impl<'a> Session<'a> {
    pub fn new(options: Options, first_script: Option<&Path>) -> anyhow::Result<Session<'a>> {
        Session::with(Interpreter::with_primitives(super::TABLES), options.interactive, options, first_script)
    }

    /// For `devs serve`, which no number of SIGINTs ends.
    pub fn serving(options: Options) -> anyhow::Result<Session<'a>> {
        Session::with(Interpreter::with_primitives(super::TABLES), true, options, None)
    }

    /// For a run of a sweep, in an interpreter that no program has used.
    pub fn of_sweep(
        interpreter: Interpreter,
        options: Options,
        script: &Path,
        handover: Handover<'a>,
    ) -> anyhow::Result<Session<'a>> {
        let session = Session::with(interpreter, false, Options { quiet: true, ..options }, Some(script))?;
        inputs::start_noting();
        session.interpreter.vm.singleton::<Loader>().second_data_folder.replace(script.parent().map(Path::to_owned));
        Ok(Session { handover: Some(handover), ..session })
    }

    fn with(
        mut interpreter: Interpreter,
        outlives_interrupts: bool,
        options: Options,
        first_script: Option<&Path>,
    ) -> anyhow::Result<Session<'a>> {
        check_spellings(&options.parameters)?;
        options.semantics.check()?;
        let vm = &mut interpreter.vm;
        let (loader, semantics) = (vm.singleton::<Loader>(), &options.semantics);
        let script_folder = first_script.and_then(Path::parent);
        loader.base.replace(semantics.base.as_deref().or(script_folder).unwrap_or(Path::new("")).into());
        loader.is_all_period.set(semantics.dialect.is_some());
        options.parameters.iter().for_each(|(name, value)| loader.set_parameter(name, value));
        semantics.seed.inspect(|&seed| random::set_seed(vm, seed));
        let runs = vm.singleton::<Runs>();
        runs.until.set(semantics.until);
        runs.resolution.set(semantics.resolution);
        runs.warm_up.set(semantics.warm_up);
        runs.reverses_ties.set(semantics.ties.map(|ties| ties == Ties::Reversed));
        runs.is_quiet.set(options.quiet);
        runs.mode.set(semantics.mode.map(|mode| match mode {
            Mode::Classic => engine::Mode::Classic,
            Mode::Parallel => engine::Mode::Parallel,
        }));
        runs.realtime.set(options.realtime);
        runs.shows_progress.set(!options.quiet && std::io::stderr().is_terminal());
        start_recordings(vm, &options).map_err(plain)?;
        signals::catch(vm, outlives_interrupts).context("cannot catch signals")?;
        Ok(Session { interpreter, options, handover: None })
    }

    /// Runs the program, then the REPL if that was asked for, and returns the exit status.
    pub fn run(mut self, program: impl FnOnce(&mut Interpreter) -> Result<()>) -> u8 {
        let mut outcome = program(&mut self.interpreter);
        let vm = &mut self.interpreter.vm;
        let mut status = 0;
        if self.options.interactive && !outcome.as_ref().is_err_and(repl::ends_session) {
            let has_failed = outcome.inspect_err(|error| report(vm, error)).is_err();
            outcome = repl::run(vm, has_failed).map(|repl_status| status = repl_status);
        }
        signals::start_finishing(vm);
        if outcome.is_ok() {
            for name in vm.singleton::<Loader>().unused_parameters() {
                port::warn(
                    vm,
                    &format!("warning: --set {name} had no effect: nothing asked for (parameter '{name} ...)"),
                );
            }
        }
        if !self.options.quiet {
            vm.singleton::<Results>()
                .as_text()
                .iter()
                .for_each(|(name, value)| port::warn(vm, &format!("{name} = {value}")));
        }
        let recorded = vm.singleton::<Recordings>().finish(vm, |_| true);
        self.handover.inspect(|handover| handover.send(vm));
        let written = write_results(&vm.singleton::<Results>(), &self.options);
        for error in [outcome, recorded, written, port::flush_all(vm)].into_iter().filter_map(Result::err) {
            status = status.max(conclude(vm, &error));
        }
        fmi::shut_down();
        if self.handover.is_some() {
            // The process is about to end, and would only copy pages of its launcher in order to free them.
            std::mem::forget(self.interpreter);
        }
        signals::exit_status().unwrap_or(status)
    }
}

/// Every name is checked before any file is made.
fn start_recordings(vm: &mut Vm, options: &Options) -> Result<()> {
    let formats = options.traces.iter().map(|path| Format::of(path)).collect::<Result<Vec<_>>>()?;
    if let Some(path) = &options.results {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) || path.is_dir() {
            fail!("the results {} must be a file that ends in .json", path.display());
        }
        files::check_writable(path).map_err(|error| files::failure("write the results", path, &error))?;
    }
    vm.singleton::<Recordings>().watched.replace(options.watched.clone());
    let runs = vm.singleton::<Runs>();
    if let Some(path) = &options.report {
        runs.observers.borrow_mut().push(report::open(vm, path)?);
    }
    for (path, format) in options.traces.iter().zip(formats) {
        let trace = trace::open(vm, path, format)?;
        runs.observers.borrow_mut().push(trace);
    }
    Ok(())
}

fn write_results(results: &Results, options: &Options) -> Result<()> {
    if let Some(path) = &options.results {
        files::write_atomically(path, results.as_json().as_bytes())?;
    }
    if let Some(path) = &options.texts {
        files::write_atomically(path, serde_json::json!(results.names_of_texts()).to_string().as_bytes())?;
    }
    Ok(())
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
