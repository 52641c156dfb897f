//! Makes runs one after another, in other processes, without starting `devs` anew for each.
//!
//! A *launcher* is a `devs sweep --launcher`. It holds an interpreter that no program has touched, with the parts of the
//! library that earlier runs needed, compiled. It forks (`server`), and the copy makes the run (`runner`). After a
//! short run the copy can `rewind` its memory and make the next; else the launcher forks again. Either way a run starts from
//! the same bytes as any other, and in a fraction of a millisecond.
//!
//! Orders and outcomes are lines of JSON on the
//! launcher's standard input and output. The end of its input makes it end the run under way, and quit.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod pages;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod rewind;
mod runner;
mod server;

use std::io::{BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Result, anyhow};

pub use self::runner::Handover;
pub use self::server::serve;
use super::process::{POLL, wait_for_input};
use super::run::{Order, RunOutcome};

/// An error means that the machine could not make the run.
type Reply = std::result::Result<RunOutcome, String>;

pub struct Launcher<'a> {
    executable: &'a Path,
    /// From the first run on, for as long as it answers.
    process: Option<Process>,
}

struct Process {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Launcher<'_> {
    pub fn new(executable: &Path) -> Launcher<'_> {
        Launcher { executable, process: None }
    }

    /// An error means that the machine could not make the run. Either way, the run is over.
    pub fn run(&mut self, order: &Order, should_stop: &dyn Fn() -> bool) -> Result<RunOutcome> {
        let mut process = self.process.take().map_or_else(|| Process::start(self.executable), Ok)?;
        let Ok(reply) = serde_json::from_str::<Reply>(&process.ask(order, should_stop)?) else {
            return Ok(RunOutcome::Lost(format!("its launcher ended by {}", process.child.wait()?)));
        };
        self.process = Some(process).filter(|process| process.child.stdin.is_some());
        reply.map_err(|message| anyhow!(message))
    }
}

impl Process {
    fn start(executable: &Path) -> Result<Process> {
        let mut command = Command::new(executable);
        command.args(["sweep", "--launcher"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // The kernel would keep a record in each thread's memory, which a runner must not rewind.
        let tunables = std::env::var("GLIBC_TUNABLES").map_or(String::new(), |others| others + ":");
        let mut child = command.env("GLIBC_TUNABLES", tunables + "glibc.pthread.rseq=0").spawn()?;
        let replies = BufReader::new(child.stdout.take().expect("it is piped"));
        Ok(Process { child, replies })
    }

    /// The line is empty or cut short if the launcher has died.
    fn ask(&mut self, order: &Order, should_stop: &dyn Fn() -> bool) -> Result<String> {
        let line = serde_json::to_string(order)? + "\n";
        // If the pipe has closed, the reply will tell.
        let _ = self.child.stdin.as_ref().expect("it has not been closed").write_all(line.as_bytes());
        while wait_for_input([self.replies.get_ref().as_fd()], POLL)? == [false] {
            if should_stop() {
                self.child.stdin = None;
            }
        }
        let mut reply = Vec::new();
        self.replies.read_until(b'\n', &mut reply)?;
        Ok(String::from_utf8_lossy(&reply).into_owned())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // This closes its input first. There is nothing to be done if it fails.
        let _ = self.child.wait();
    }
}
