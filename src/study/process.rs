//! Waiting for child processes, and ending them.

use std::io;
use std::process::{Child, ExitStatus};
use std::time::Duration;

use wait_timeout::ChildExt;

/// How long any wait lasts before it looks whether the sweep is to stop.
pub const POLL: Duration = Duration::from_millis(100);
/// How long a run has to finish its files once it is asked to end.
pub const GRACE: Duration = Duration::from_secs(2);

/// Asks the process to end, and kills it if it has not done so in time.
pub fn terminate(child: &mut Child) -> io::Result<ExitStatus> {
    if let Some(status) = ask_to_end(child, GRACE)? {
        return Ok(status);
    }
    child.kill()?;
    child.wait()
}

/// The same for a process that leads a group, and for what is left of the group.
///
/// It asks again and again, since GNU parallel ignores SIGTERM while it starts up.
pub fn terminate_group(leader: &mut Child, grace: Duration) -> io::Result<ExitStatus> {
    for _ in 0..grace.div_duration_f64(POLL) as usize {
        if ask_to_end(leader, POLL)?.is_some() {
            break;
        }
    }
    send(-(leader.id() as libc::pid_t), libc::SIGKILL);
    leader.wait()
}

fn ask_to_end(child: &mut Child, patience: Duration) -> io::Result<Option<ExitStatus>> {
    // Once it has been reaped, its id is no longer its own.
    if let Some(status) = child.try_wait()? {
        return Ok(Some(status));
    }
    send(child.id() as libc::pid_t, libc::SIGTERM);
    child.wait_timeout(patience)
}

fn send(target: libc::pid_t, signal: libc::c_int) {
    // SAFETY: `kill` touches no memory.
    unsafe { libc::kill(target, signal) };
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
