//! `devs sweep`: hands the command line to `study`, and gives it the terminal and the signals.

use std::env;
use std::io::{self, BufReader, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::{Context, Result};
use clap::{CommandFactory, FromArgMatches};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::{self, Arguments, Options, SweepOptions};
use super::session::Session;
use super::signals::is_ignored;
use super::{PROGRAM_FAILED, TABLES, WRONG_CALL, print};
use crate::Interpreter;
use crate::scheme::runtime::port::{ERASE_LINE, remark};
use crate::study::{self, Observer, Outcome, Request, Shard, Subject, Sweep};

pub fn perform(arguments: arguments::Sweep) -> Result<u8> {
    if let Some(path) = arguments.script {
        sweep(Subject::Script { path, prunings: arguments.prunings }, arguments.options)
    } else if arguments.launcher {
        serve_as_launcher().map(|()| 0)
    } else if arguments.worker {
        let executable = executable()?;
        let work = |stop: &_| study::work(&executable, BufReader::new(io::stdin()), io::stdout(), stop);
        let ((), signal) = catching_signals(work)?;
        Ok(signal.map_or(0, status_for))
    } else {
        let (out, mut terminal) = (arguments.options.out.as_ref().unwrap_or(&arguments.merge[0]), Terminal::new());
        let (outcome, signal) = catching_signals(|stop| study::merge(&arguments.merge, out, &mut terminal, stop))?;
        let complaint = format!("{} runs are missing: some share has failed or has not been run", outcome.missing);
        terminal.conclude(outcome, signal, &complaint)
    }
}

pub fn sweep(subject: Subject, options: SweepOptions) -> Result<u8> {
    arguments::check_spellings(&options.factors)?;
    options.semantics.check()?;
    let sweep = Sweep::prepare(Request {
        executable: executable()?,
        subject,
        run_options: options.semantics.flags(),
        base: options.semantics.base,
        seed: options.semantics.seed.unwrap_or(0),
        parameters: options.factors,
        replications: options.replications,
        aim: options.deciding.aim()?,
        precision: options.deciding.precision,
        budget: options.deciding.budget,
        tag: options.deciding.tag,
        out: options.out.unwrap_or_else(|| "results".into()),
        jobs: options.jobs,
        timeout: options.timeout,
        hosts: options.hosts,
        shard: options.shard.map(|(index, count)| Shard { index, count }),
    })?;
    let mut terminal = Terminal::new();
    let (outcome, signal) =
        catching_signals(|stop| sweep.perform(&mut terminal, stop).inspect_err(|_| terminal.erase_progress()))?;
    let Outcome { missing, wanted, .. } = outcome;
    terminal.conclude(outcome, signal, &format!("{missing} of {wanted} runs failed; the same command tries them again"))
}

fn executable() -> Result<PathBuf> {
    env::current_exe().context("cannot find the path of devs")
}

fn serve_as_launcher() -> Result<()> {
    // Built once, and not in each run.
    let mut parser = Arguments::command().find_subcommand("run").expect("it is declared").clone();
    parser.build();
    study::serve(Interpreter::with_primitives(TABLES), move |interpreter, words, handover| {
        let run = || {
            let mut matches = parser.try_get_matches_from_mut(words)?;
            let script: PathBuf = matches.remove_one("files").expect("it is required");
            let options = Options::from_arg_matches_mut(&mut matches)?;
            let session = Session::of_sweep(interpreter, options, &script, handover)?;
            anyhow::Ok(session.run(|interpreter| interpreter.load_file(&script).map(drop)))
        };
        run().inspect_err(|error| remark(&format!("error: {error:#}\n"))).unwrap_or(WRONG_CALL)
    })
}

struct Terminal {
    shows_progress: bool,
}

impl Terminal {
    fn new() -> Terminal {
        Terminal { shows_progress: io::stderr().is_terminal() }
    }

    fn erase_progress(&self) {
        if self.shows_progress {
            remark(ERASE_LINE);
        }
    }

    /// Prints the summary, and the complaint if runs are missing. Returns the exit status.
    fn conclude(&mut self, outcome: Outcome, signal: Option<u8>, complaint: &str) -> Result<u8> {
        if let Some(signal) = signal {
            let place = if outcome.is_undecided {
                "before the decision".into()
            } else {
                format!("with {} runs to go", outcome.missing)
            };
            self.remark(&format!("stopped {place}; the same command goes on"));
            return Ok(status_for(signal));
        }
        if outcome.is_undecided {
            self.remark("nothing is decided, since runs were lost; the same command goes on");
            return Ok(PROGRAM_FAILED);
        }
        self.erase_progress();
        print(&outcome.summary.unwrap_or_default())?;
        let unsaved = outcome.unsaved.map(|error| format!("error: {error:#}"));
        let complaints: Vec<_> =
            (outcome.missing > 0).then_some(complaint).into_iter().chain(unsaved.as_deref()).collect();
        complaints.iter().for_each(|complaint| self.remark(complaint));
        Ok(if complaints.is_empty() { 0 } else { PROGRAM_FAILED })
    }
}

impl Observer for Terminal {
    fn remark(&mut self, text: &str) {
        self.erase_progress();
        remark(&format!("{text}\n"));
    }

    fn progress(&mut self, text: &str) {
        if self.shows_progress {
            remark(&format!("{ERASE_LINE}{text}"));
        }
    }
}

fn status_for(signal: u8) -> u8 {
    128 + signal
}

/// Gives the work a flag that SIGHUP, SIGINT and SIGTERM set, and also returns the signal that came, if any.
fn catching_signals<T>(work: impl FnOnce(&AtomicBool) -> Result<T>) -> Result<(T, Option<u8>)> {
    let stop = Arc::new(AtomicBool::new(false));
    let caught = Arc::new(AtomicUsize::new(0));
    // Afterwards there is nothing to clean up, and a signal must still end a command whose output is blocked.
    let is_done = Arc::new(AtomicBool::new(false));
    for signal in [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
        flag::register_conditional_default(signal, is_done.clone())?;
        flag::register_usize(signal, caught.clone(), signal as usize)?;
        flag::register(signal, stop.clone())?;
    }
    let result = work(&stop)?;
    let signal = Some(caught.load(Ordering::SeqCst) as u8).filter(|&signal| signal > 0);
    is_done.store(signal.is_none(), Ordering::SeqCst);
    Ok((result, signal))
}
