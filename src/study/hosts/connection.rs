//! One worker on one host, reached through GNU parallel.
//!
//! GNU parallel logs in, and gets a command past whatever login shell the host has. With `--pipe --tee --ungroup` and a
//! single job, it passes the input and the output through as they come. The command is a constant: all that the user has
//! written, even the path of `devs`, travels on the input.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;
use wait_timeout::ChildExt;

use super::bundle::Bundle;
use super::list::Login;
use super::protocol::{self, Job, Reply};
use crate::study::process::{self, GRACE, POLL};

/// For `/bin/sh`. It prefers a `devs` at the same path as here.
const COMMAND: &str = r#"IFS= read -r devs; test -x "$devs" || devs=devs; exec "$devs" sweep --worker"#;
/// The variables of GNU parallel that say how to reach a host. The others would change what it runs or prints.
const KEPT_VARIABLES: [&str; 3] = ["PARALLEL_SSH", "PARALLEL_REMOTE_TMPDIR", "PARALLEL_HOME"];
/// A host that sends no reply for so long is taken for dead.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// How long a worker has to end its runs and remove their files.
const WORKER_GRACE: Duration = GRACE.saturating_add(Duration::from_secs(1));
const ERRORS_FILE: &str = "errors";

pub struct Connection {
    parallel: Child,
    /// Holds the temporary files of GNU parallel, and its standard error.
    scratch: TempDir,
    jobs: Sender<Job>,
    lines: Receiver<String>,
    /// The last of what the host has printed beside the replies.
    printed: String,
    silence: Duration,
    has_replied: bool,
}

fn gnu_parallel() -> Command {
    let mut command = Command::new("parallel");
    for (name, _) in env::vars_os() {
        if name.as_bytes().starts_with(b"PARALLEL") && !KEPT_VARIABLES.iter().any(|kept| name == *kept) {
            command.env_remove(name);
        }
    }
    // `--plain` ignores the configuration files.
    command.arg("--plain").env("PARALLEL_SHELL", "/bin/sh");
    // Ctrl-C is to reach the sweep alone, which then closes its connections in good order.
    command.process_group(0);
    command
}

pub fn check_installed() -> Result<()> {
    let version = gnu_parallel().arg("--version").output().context("cannot start GNU parallel, which --hosts needs")?;
    ensure!(
        String::from_utf8_lossy(&version.stdout).contains("GNU parallel"),
        "--hosts needs GNU parallel, but parallel --version says: {}",
        String::from_utf8_lossy(&[version.stdout, version.stderr].concat()).trim()
    );
    Ok(())
}

impl Connection {
    pub fn open(login: &Login, executable: &Path, bundle: &Arc<Bundle>) -> Result<Connection> {
        let scratch = tempfile::tempdir()?;
        // As an argument, a password would show in the list of processes.
        let mut host_file = tempfile::NamedTempFile::new_in(scratch.path())?;
        host_file.write_all(login.as_line().as_bytes())?;
        let (_, host_file) = host_file.keep()?;

        let mut command = gnu_parallel();
        command.args(["--pipe", "--tee", "--ungroup", "--jobs=1"]);
        command.arg(format!("--termseq=TERM,{},KILL,25", WORKER_GRACE.as_millis()));
        command.arg("--tmpdir").arg(scratch.path()).arg("--sshloginfile").arg(host_file);
        // `--tee` starts a job for each argument, and adds none of them to the command.
        command.args([COMMAND, ":::", "1"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(File::create(scratch.path().join(ERRORS_FILE))?);
        let mut parallel = command.spawn().context("cannot start GNU parallel")?;

        // Either pipe may block for as long as the host hangs, so each has a thread, which ends when the pipe closes.
        let input = parallel.stdin.take().expect("it is piped");
        let output = parallel.stdout.take().expect("it is piped");
        let (jobs, jobs_to_write) = mpsc::channel();
        let (lines_read, lines) = mpsc::channel();
        let (executable, bundle) = (executable.to_owned(), bundle.clone());
        thread::spawn(move || write_input(input, &executable, &bundle, jobs_to_write));
        thread::spawn(move || read_output(output, &lines_read));

        let (printed, silence) = (String::new(), Duration::ZERO);
        Ok(Connection { parallel, scratch, jobs, lines, printed, silence, has_replied: false })
    }

    pub fn send(&self, job: Job) {
        // If the pipe has closed, `receive` will tell.
        let _ = self.jobs.send(job);
    }

    /// Waits so long for a reply. After an error, the connection is of no more use.
    pub fn receive(&mut self, patience: Duration) -> Result<Option<Reply>> {
        let line = match self.lines.recv_timeout(patience) {
            Ok(line) => line,
            Err(RecvTimeoutError::Disconnected) => bail!("the connection closed"),
            Err(RecvTimeoutError::Timeout) => {
                // Something that the login has started may keep the pipe open.
                ensure!(self.silence < POLL || self.parallel.try_wait()?.is_none(), "the connection closed");
                // The waits are added up, since the clock also runs while the sweep is suspended.
                self.silence += patience;
                ensure!(!self.is_silent(), "no answer for {} s", LONGEST_SILENCE.as_secs());
                return Ok(None);
            }
        };
        let (printed, reply) = protocol::parse_reply(&line);
        if !printed.trim().is_empty() {
            self.printed = process::last_lines(&format!("{}\n{printed}", self.printed));
        }
        if reply.is_some() {
            self.has_replied = true;
            self.silence = Duration::ZERO;
        }
        reply.transpose().context("a reply was garbled")
    }

    pub fn is_silent(&self) -> bool {
        self.silence >= LONGEST_SILENCE
    }

    /// Ends the worker, and returns what the host, SSH and GNU parallel have printed.
    pub fn close(self) -> String {
        let Connection { mut parallel, scratch, jobs, printed, has_replied, .. } = self;
        // The end of its input makes a worker quit. A login that hangs reads no input.
        drop(jobs);
        if has_replied {
            let _ = parallel.wait_timeout(WORKER_GRACE);
        }
        // There is nothing more to be done about a process that cannot be killed.
        let _ = process::terminate_group(&mut parallel, WORKER_GRACE + GRACE);

        let errors = fs::read(scratch.path().join(ERRORS_FILE)).unwrap_or_default();
        let all = format!("{printed}\n{}", String::from_utf8_lossy(&errors));
        let lines: Vec<_> = all.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
        process::last_lines(&lines.join("\n"))
    }
}

fn write_input(mut input: ChildStdin, executable: &Path, bundle: &Bundle, jobs: Receiver<Job>) -> io::Result<()> {
    let path = executable.as_os_str().as_bytes();
    // The command reads one line. If the path is not one, it looks on the host's PATH.
    input.write_all(if path.contains(&b'\n') { b"" } else { path })?;
    input.write_all(b"\n")?;
    protocol::write_bundle(&mut input, bundle)?;
    jobs.into_iter().try_for_each(|job| protocol::write_job(&mut input, &job))
}

fn read_output(output: ChildStdout, lines: &Sender<String>) {
    for line in BufReader::new(output).split(b'\n').map_while(io::Result::ok) {
        // The pipe is read to its end even if nobody listens, so that the worker is never blocked.
        let _ = lines.send(String::from_utf8_lossy(&line).into_owned());
    }
}
