//! The launcher's own process: hands each order to a runner, watches that, and tells what became of the run.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use nix::sys::signal::{SigSet, Signal, kill};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, Pid, fork};

use super::Reply;
use super::runner::{self, Message, Run, STOPPING_SIGNALS};
use crate::Interpreter;
use crate::study::findings::Findings;
use crate::study::process::{GRACE, last_lines, wait_for_input};
use crate::study::run::{Order, RunOutcome};

const MOST_WARNINGS: usize = 12;
/// After a longer run, it is not worth a runner's while to prepare for more than one.
const SHORT_RUN: Duration = Duration::from_millis(20);

/// Works until its input ends. The process must have no other thread.
pub fn serve(mut interpreter: Interpreter, run: impl Run) -> Result<()> {
    SigSet::from_iter(STOPPING_SIGNALS).thread_block()?;
    // The first search asks the processor what it can do, which is slow in a virtual machine. No run should have to.
    std::hint::black_box(memchr::memchr(0, std::hint::black_box(&[])));
    let errors = tempfile::tempfile();
    let (mut needed_files, mut are_runs_short, mut idle_runner) = (Vec::new(), false, None);
    for text in io::stdin().lines() {
        let text = text? + "\n";
        let order: Order = serde_json::from_str(&text)?;
        if !interpreter.vm.has_loaded_library_files(&needed_files) {
            idle_runner = None;
            // What goes wrong here goes wrong again in the run that needs the file, and is reported there.
            let _ = interpreter.vm.prepare_library_files(&needed_files);
        }
        let start = Instant::now();
        let new_runner = || errors.as_ref().map_err(|error| anyhow!("{error}")).and_then(split);
        let outcome = match idle_runner.take().map_or_else(new_runner, |runner| Ok(Side::Launcher(runner))) {
            Ok(Side::Runner { errors, line }) => runner::work(interpreter, run, &line, errors, are_runs_short),
            Ok(Side::Launcher(mut runner)) => {
                let outcome = runner.attend(&text, order.timeout, &mut needed_files);
                idle_runner = Some(runner).filter(|runner| !runner.has_ended && outcome.is_ok());
                outcome
            }
            Err(error) => Err(error),
        };
        are_runs_short = start.elapsed() < SHORT_RUN && matches!(outcome, Ok(RunOutcome::Succeeded { .. }));
        let reply: Reply = outcome.map_err(|error| format!("{error:#}"));
        io::stdout().write_all((serde_json::to_string(&reply)? + "\n").as_bytes())?;
    }
    Ok(())
}

enum Side<'a> {
    Launcher(Runner<'a>),
    Runner { errors: &'a File, line: UnixStream },
}

/// As its launcher sees it.
struct Runner<'a> {
    id: Pid,
    /// Its standard error.
    errors: &'a File,
    line: UnixStream,
    received: Vec<u8>,
    has_ended: bool,
}

/// Returns twice.
fn split(errors: &File) -> Result<Side<'_>> {
    let (near, far) = UnixStream::pair()?;
    // SAFETY: the process has one thread, so the copy finds no lock taken.
    Ok(match on_this_core(|| unsafe { fork() })? {
        ForkResult::Child => Side::Runner { errors, line: far },
        ForkResult::Parent { child } => {
            Side::Launcher(Runner { id: child, errors, line: near, received: Vec::new(), has_ended: false })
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

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Ended,
    /// The run has succeeded, and the runner waits for another.
    Ready,
    TimeIsUp,
    SweepHasGone,
}

impl Runner<'_> {
    fn attend(&mut self, order: &str, timeout: Option<f64>, needed_files: &mut Vec<usize>) -> Result<RunOutcome> {
        // If it has died, its status will tell.
        let _ = self.line.write_all(order.as_bytes());
        let patience = timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let mut event = self.listen(patience.unwrap_or(Duration::MAX), true)?;
        let is_late = event == Event::TimeIsUp;
        if event == Event::SweepHasGone {
            kill(self.id, Signal::SIGTERM)?;
            event = self.listen(GRACE, false)?;
        }
        let status = match event {
            Event::Ready => WaitStatus::Exited(self.id, 0),
            Event::Ended => self.wait()?,
            Event::TimeIsUp | Event::SweepHasGone => self.end()?,
        };
        let errors = take_text(self.errors)?;
        if let Some(seconds) = timeout.filter(|_| is_late) {
            return Ok(RunOutcome::Failed(format!("it did not end within the timeout of {seconds} s")));
        }
        let message: Option<Message> = serde_json::from_slice(&std::mem::take(&mut self.received)).ok();
        *needed_files = message.as_ref().map_or(Vec::new(), |message| message.library_files.clone());
        Ok(judge(status, message.map(|message| message.findings), &errors))
    }

    /// Takes in what the run sends, until something happens.
    fn listen(&mut self, patience: Duration, minds_sweep: bool) -> io::Result<Event> {
        let (start, orders) = (Instant::now(), io::stdin());
        let mut buffer = [0; 4096];
        while let Some(time_left) = patience.checked_sub(start.elapsed()) {
            let other = if minds_sweep { orders.as_fd() } else { self.line.as_fd() };
            match wait_for_input([self.line.as_fd(), other], time_left)? {
                // The line is reset if the runner dies before it has read its order.
                [true, _] => match self.line.read(&mut buffer) {
                    Ok(0) | Err(_) => return Ok(Event::Ended),
                    Ok(length) => self.received.extend(&buffer[..length]),
                },
                // No order comes during a run, so this is the end of the input.
                [false, true] if minds_sweep => return Ok(Event::SweepHasGone),
                [false, _] => {}
            }
            if self.received.ends_with(b"\n\n") {
                return Ok(Event::Ready);
            }
        }
        Ok(Event::TimeIsUp)
    }

    fn end(&mut self) -> nix::Result<WaitStatus> {
        kill(self.id, Signal::SIGKILL)?;
        self.wait()
    }

    fn wait(&mut self) -> nix::Result<WaitStatus> {
        self.has_ended = true;
        waitpid(self.id, None)
    }
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        if !self.has_ended {
            // There is nothing to be done if it fails.
            let _ = self.end();
        }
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
