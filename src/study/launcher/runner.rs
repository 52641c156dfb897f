//! A *runner*: the fork of a launcher that makes a run, and more of them if it can be rewound.
//!
//! It reads an order from its line to the launcher, and sends a [`Message`]. Then it ends, or it sends an empty line to say
//! that the run has succeeded and that it is ready for another.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;

use anyhow::Result;
use nix::sys::signal::{SigSet, Signal};
use nix::unistd::{dup2_stderr, dup2_stdin, dup2_stdout};
use serde::{Deserialize, Serialize};

use crate::Interpreter;
use crate::continuous::fmi;
use crate::scheme::vm::Vm;
use crate::study::findings::Findings;
use crate::study::run::Order;

/// These are for the runs and for the sweep, which ends the launcher in good order.
pub const STOPPING_SIGNALS: [Signal; 3] = [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM];

#[derive(Serialize, Deserialize)]
pub struct Message {
    pub findings: Findings,
    pub library_files: Vec<usize>,
}

/// A run's end of the line to its launcher.
#[derive(Clone, Copy)]
pub struct Handover<'a>(&'a UnixStream);

impl Handover<'_> {
    /// Sends what the program in this interpreter has found.
    pub fn send(self, vm: &Vm) {
        let message = Message { findings: Findings::of(vm), library_files: vm.loaded_library_files() };
        self.send_line(serde_json::to_string(&message).expect("it is all text and integers"));
    }

    fn send_line(mut self, text: String) {
        // Only a launcher that has died does not listen.
        let _ = self.0.write_all((text + "\n").as_bytes());
    }
}

/// Makes a run from the words after `devs`, and gives the exit status. It must own all that it changes.
pub trait Run: FnOnce(Interpreter, &[String], Handover) -> u8 + 'static {}

impl<F: FnOnce(Interpreter, &[String], Handover) -> u8 + 'static> Run for F {}

pub fn work(interpreter: Interpreter, run: impl Run, line: &UnixStream, errors: &File, should_stay: bool) -> ! {
    if settle_in(errors).is_err() {
        exit(1);
    }
    let make_run = |(interpreter, run)| match follow_order(interpreter, run, line) {
        // A unit may have threads, files and processes of its own, which no rewinding takes back.
        Ok(0) => !fmi::has_loaded(),
        status => exit(status.unwrap_or(1)),
    };
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if should_stay {
        // SAFETY: a launcher has one thread, and blocks the signals that a run handles.
        unsafe { super::rewind::repeat((interpreter, run), make_run, || Handover(line).send_line(String::new())) };
        exit(0);
    }
    let _ = should_stay;
    make_run((interpreter, run));
    exit(0)
}

/// Makes the process like a `devs run` that has just been started.
fn settle_in(errors: &File) -> Result<()> {
    let null = File::options().read(true).write(true).open("/dev/null")?;
    dup2_stdin(&null)?;
    dup2_stdout(&null)?;
    dup2_stderr(errors)?;
    #[cfg(target_os = "linux")]
    nix::sys::prctl::set_pdeathsig(Signal::SIGKILL)?;
    Ok(())
}

fn follow_order(interpreter: Interpreter, run: impl Run, line: &UnixStream) -> Result<u8> {
    let mut text = String::new();
    BufReader::new(line).read_line(&mut text)?;
    let order: Order = serde_json::from_str(&text)?;
    order.working_folder.as_ref().map_or(Ok(()), std::env::set_current_dir)?;
    let signals = SigSet::from_iter(STOPPING_SIGNALS);
    signals.thread_unblock()?;
    let status = run(interpreter, &order.words, Handover(line));
    signals.thread_block()?;
    Ok(status)
}

fn exit(status: u8) -> ! {
    // SAFETY: the run has completed its files, and all else belongs to the launcher.
    unsafe { nix::libc::_exit(status.into()) }
}
