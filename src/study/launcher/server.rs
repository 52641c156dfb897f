//! The launcher's own process: forks for each order, watches the copy, and tells what became of it.

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter, Read, Seek, Write};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, dup2_stderr, dup2_stdin, dup2_stdout, fork};
use serde::{Deserialize, Serialize};

use super::Reply;
use crate::Interpreter;
use crate::scheme::vm::Vm;
use crate::study::findings::Findings;
use crate::study::process::{GRACE, last_lines, wait_for_input};
use crate::study::run::{Order, RunOutcome};

const MOST_WARNINGS: usize = 12;
/// These are for the runs and for the sweep, which ends the launcher in good order.
const STOPPING_SIGNALS: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];

/// What a run tells its launcher.
#[derive(Serialize, Deserialize)]
struct Message {
    findings: Findings,
    library_files: Vec<usize>,
}

/// A run's end of the pipe to its launcher. It stays open until the process ends, which is how the launcher knows.
#[derive(Clone, Copy)]
pub struct Handover<'a>(&'a PipeWriter);

impl Handover<'_> {
    /// Sends what the program in this interpreter has found.
    pub fn send(mut self, vm: &Vm) {
        let message = Message { findings: Findings::of(vm), library_files: vm.loaded_library_files() };
        // Only a launcher that has died does not listen.
        let _ = self.0.write_all(&serde_json::to_vec(&message).expect("it is all text and integers"));
    }
}

/// Works until its input ends. The process must have no other thread.
///
/// `run` is called in each copy, with the words after `devs`, and gives the exit status.
pub fn serve(mut interpreter: Interpreter, run: impl FnOnce(Interpreter, &[String], Handover) -> u8) -> Result<()> {
    let signals = SigSet::from_iter(STOPPING_SIGNALS);
    signals.thread_block()?;
    let null = File::options().read(true).write(true).open("/dev/null")?;
    let errors = tempfile::tempfile();
    let mut needed_files = Vec::new();
    let mut line = String::new();
    while io::stdin().read_line(&mut line)? > 0 {
        let order: Order = serde_json::from_str(&std::mem::take(&mut line))?;
        // What goes wrong here goes wrong again in the run that needs the file, and is reported there.
        let _ = interpreter.vm.prepare_library_files(&needed_files);
        let outcome = match errors.as_ref().map_err(|error| anyhow!("{error}")).and_then(split) {
            Ok(Side::Run { errors, findings }) => {
                let status = settle_in(&order, &signals, &null, errors)
                    .map_or(1, |()| run(interpreter, &order.words, Handover(&findings)));
                // SAFETY: the run has completed its files, and all else belongs to the launcher.
                unsafe { nix::libc::_exit(status.into()) }
            }
            Ok(Side::Launcher(process)) => process.attend(order.timeout, &mut needed_files),
            Err(error) => Err(error),
        };
        let reply: Reply = outcome.map_err(|error| format!("{error:#}"));
        io::stdout().write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?;
    }
    Ok(())
}

enum Side<'a> {
    Launcher(RunProcess<'a>),
    Run { errors: &'a File, findings: PipeWriter },
}

/// The process of a run, as its launcher sees it.
struct RunProcess<'a> {
    id: Pid,
    /// Its standard error.
    errors: &'a File,
    findings: PipeReader,
    received: Vec<u8>,
}

/// Returns twice.
fn split(errors: &File) -> Result<Side<'_>> {
    let (reader, writer) = io::pipe()?;
    // SAFETY: the process has one thread, so the copy finds no lock taken.
    Ok(match on_this_core(|| unsafe { fork() })? {
        ForkResult::Child => Side::Run { errors, findings: writer },
        ForkResult::Parent { child } => {
            Side::Launcher(RunProcess { id: child, errors, findings: reader, received: Vec::new() })
        }
    })
}

/// A copy that is born on another core finds its caches cold, which makes a short run a third slower. It may move later.
#[cfg(target_os = "linux")]
fn on_this_core<T>(fork: impl FnOnce() -> T) -> T {
    use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
    let this_thread = Pid::from_raw(0);
    let Ok(all) = sched_getaffinity(this_thread) else { return fork() };
    let mut one = CpuSet::new();
    // If any of this fails, the run is only slower.
    let _ = sched_getcpu().and_then(|core| one.set(core)).and_then(|()| sched_setaffinity(this_thread, &one));
    let side = fork();
    let _ = sched_setaffinity(this_thread, &all);
    side
}

#[cfg(not(target_os = "linux"))]
fn on_this_core<T>(fork: impl FnOnce() -> T) -> T {
    fork()
}

/// Makes the copy like a `devs run` that has just been started.
fn settle_in(order: &Order, signals: &SigSet, null: &File, errors: &File) -> Result<()> {
    dup2_stdin(null)?;
    dup2_stdout(null)?;
    dup2_stderr(errors)?;
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_pdeathsig(Signal::SIGKILL)?;
    signals.thread_unblock()?;
    Ok(order.working_folder.as_ref().map_or(Ok(()), std::env::set_current_dir)?)
}

#[derive(PartialEq)]
enum Event {
    Ended,
    TimeIsUp,
    SweepHasGone,
}

impl RunProcess<'_> {
    fn attend(mut self, timeout: Option<f64>, needed_files: &mut Vec<usize>) -> Result<RunOutcome> {
        let patience = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let event = self.listen(patience.unwrap_or(Duration::MAX), true)?;
        if event == Event::SweepHasGone {
            kill(self.id, Signal::SIGTERM)?;
        }
        if event == Event::TimeIsUp || (event == Event::SweepHasGone && self.listen(GRACE, false)? != Event::Ended) {
            kill(self.id, Signal::SIGKILL)?;
        }
        let status = waitpid(self.id, None)?;
        let errors = take_text(self.errors)?;
        if let (Event::TimeIsUp, Some(seconds)) = (event, timeout) {
            return Ok(RunOutcome::Failed(format!("it did not end within the timeout of {seconds} s")));
        }
        let message: Option<Message> = serde_json::from_slice(&self.received).ok();
        *needed_files = message.as_ref().map_or(Vec::new(), |message| message.library_files.clone());
        Ok(judge(status, message.map(|message| message.findings), &errors))
    }

    /// Takes in what the run sends, until something happens.
    fn listen(&mut self, patience: Duration, minds_sweep: bool) -> io::Result<Event> {
        let (start, orders) = (Instant::now(), io::stdin());
        let mut buffer = [0; 4096];
        while let Some(time_left) = patience.checked_sub(start.elapsed()) {
            let other = if minds_sweep { orders.as_fd() } else { self.findings.as_fd() };
            match wait_for_input([self.findings.as_fd(), other], time_left)? {
                [true, _] => match self.findings.read(&mut buffer)? {
                    0 => return Ok(Event::Ended),
                    length => self.received.extend(&buffer[..length]),
                },
                // No order comes during a run, so this is the end of the input.
                [false, true] if minds_sweep => return Ok(Event::SweepHasGone),
                [false, _] => {}
            }
        }
        Ok(Event::TimeIsUp)
    }
}

/// Leaves the file empty.
fn take_text(mut file: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    if file.stream_position()? > 0 {
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        file.set_len(0)?;
        file.rewind()?;
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn judge(status: WaitStatus, findings: Option<Findings>, errors: &str) -> RunOutcome {
    let code = match status {
        WaitStatus::Exited(_, code) => code,
        WaitStatus::Signaled(_, signal, _) => {
            return RunOutcome::Lost(format!("it ended by signal: {} ({signal})", signal as i32));
        }
        _ => unreachable!("the wait was for its end"),
    };
    match findings {
        Some(findings) if code == 0 => {
            let warnings = errors.lines().filter(|line| line.starts_with("warning:"));
            RunOutcome::Succeeded { findings, warnings: warnings.take(MOST_WARNINGS).map(str::to_owned).collect() }
        }
        // A run that catches a signal still sends its findings, but they are of a part of the run.
        _ if STOPPING_SIGNALS.iter().any(|&signal| signal as i32 == code - 128) => {
            RunOutcome::Lost(format!("it ended by signal: {}", code - 128))
        }
        _ if errors.is_empty() => RunOutcome::Failed(format!("it ended with exit status: {code}")),
        _ => RunOutcome::Failed(last_lines(errors)),
    }
}
