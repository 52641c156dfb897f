//! Waiting for child processes, and ending them.

use std::io;
use std::os::fd::BorrowedFd;
use std::process::{Child, ExitStatus};
use std::time::Duration;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;
use wait_timeout::ChildExt;

/// How long any wait lasts before it looks whether the sweep is to stop.
pub const POLL: Duration = Duration::from_millis(100);
/// How long a run has to finish its files once it is asked to end.
pub const GRACE: Duration = Duration::from_secs(2);

/// Tells of each stream whether it can be read, or has ended. None can if the time is up, or a signal has come.
pub fn wait_for_input<const COUNT: usize>(
    streams: [BorrowedFd; COUNT],
    patience: Duration,
) -> io::Result<[bool; COUNT]> {
    let mut watched = streams.map(|stream| PollFd::new(stream, PollFlags::POLLIN));
    match poll(&mut watched, PollTimeout::try_from(patience).unwrap_or(PollTimeout::MAX)) {
        Ok(_) => Ok(watched.map(|stream| stream.any() != Some(false))),
        Err(Errno::EINTR) => Ok([false; COUNT]),
        Err(error) => Err(error.into()),
    }
}

/// Asks a process that leads a group to end, and then kills what is left of the group.
///
/// It asks again and again, since GNU parallel ignores SIGTERM while it starts up.
pub fn terminate_group(leader: &mut Child, grace: Duration) -> io::Result<ExitStatus> {
    for _ in 0..grace.div_duration_f64(POLL) as usize {
        if ask_to_end(leader, POLL)?.is_some() {
            break;
        }
    }
    // The group may have gone already.
    let _ = killpg(id_of(leader), Signal::SIGKILL);
    leader.wait()
}

fn ask_to_end(child: &mut Child, patience: Duration) -> io::Result<Option<ExitStatus>> {
    // Once it has been reaped, its id is no longer its own.
    if let Some(status) = child.try_wait()? {
        return Ok(Some(status));
    }
    let _ = kill(id_of(child), Signal::SIGTERM);
    child.wait_timeout(patience)
}

fn id_of(child: &Child) -> Pid {
    Pid::from_raw(child.id() as i32)
}

/// What a shell reads back as this one word.
pub fn quote(word: &str) -> String {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "-_=./:,@".contains(character);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', "'\\''"))
}

/// The end of what a process has printed, which is where it says why it failed.
pub fn last_lines(text: &str) -> String {
    const MOST_LINES: usize = 12;
    let lines: Vec<_> = text.lines().collect();
    lines[lines.len().saturating_sub(MOST_LINES)..].join("\n")
}
