//! Makes one run, as a `devs run` in a process of its own.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use wait_timeout::ChildExt;

use super::findings::Findings;
use super::process::{self, POLL};

const MOST_WARNINGS: usize = 12;

#[derive(Serialize, Deserialize)]
pub enum RunOutcome {
    Succeeded {
        findings: Findings,
        warnings: Vec<String>,
    },
    /// The program is at fault.
    Failed(String),
    /// A signal ended it, or its host went away, so another attempt may succeed.
    Lost(String),
}

/// What the runs of a sweep on one machine have in common.
pub struct Launcher<'a> {
    pub executable: &'a Path,
    pub script: &'a Path,
    pub base: Option<&'a Path>,
    /// If it is not that of this process.
    pub working_folder: Option<&'a Path>,
    /// In seconds.
    pub timeout: Option<f64>,
}

impl Launcher<'_> {
    /// What follows `devs`.
    pub fn command_line(&self, arguments: &[String]) -> Vec<String> {
        let script = self.script.display().to_string();
        let script = if script.starts_with('-') { format!("./{script}") } else { script };
        let mut words = vec!["run".to_owned(), script];
        words.extend(self.base.map(|base| format!("--base={}", base.display())));
        words.extend_from_slice(arguments);
        words
    }

    /// An error means that the machine could not make the run. Either way, no process or file is left behind.
    pub fn run(&self, arguments: &[String], should_stop: &dyn Fn() -> bool) -> Result<RunOutcome> {
        let scratch = tempfile::tempdir()?;
        let findings_file = scratch.path().join("findings");
        let errors_file = scratch.path().join("errors");

        let mut command = Command::new(self.executable);
        command.args(self.command_line(arguments)).arg("--quiet").arg("--findings").arg(&findings_file);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(File::create(&errors_file)?);
        if let Some(folder) = self.working_folder {
            command.current_dir(folder);
        }
        let Some(status) = self.wait(&mut command.spawn()?, should_stop)? else {
            let seconds = self.timeout.unwrap_or_default();
            return Ok(RunOutcome::Failed(format!("it did not end within the timeout of {seconds} s")));
        };

        let findings = fs::read(findings_file).ok().and_then(|json| serde_json::from_slice(&json).ok());
        Ok(judge(status, findings, &String::from_utf8_lossy(&fs::read(errors_file)?)))
    }

    /// Gives no status if the run took too long.
    fn wait(&self, child: &mut Child, should_stop: &dyn Fn() -> bool) -> Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let seconds_left = self.timeout.unwrap_or(f64::INFINITY) - start.elapsed().as_secs_f64();
            let pause = POLL.mul_f64((seconds_left / POLL.as_secs_f64()).clamp(0.0, 1.0));
            if let Some(status) = child.wait_timeout(pause)? {
                return Ok(Some(status));
            }
            if should_stop() {
                return Ok(Some(process::terminate(child)?));
            }
            if seconds_left <= 0.0 {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
        }
    }
}

fn judge(status: ExitStatus, findings: Option<Findings>, errors: &str) -> RunOutcome {
    // A run that catches a signal still writes its findings, but they are of a part of the run.
    let means_signal = |code| [SIGHUP, SIGINT, SIGTERM].contains(&(code - 128));
    match (status.code(), findings) {
        (Some(0), Some(findings)) => {
            let warnings = errors.lines().filter(|line| line.starts_with("warning:"));
            RunOutcome::Succeeded { findings, warnings: warnings.take(MOST_WARNINGS).map(str::to_owned).collect() }
        }
        (None, _) => RunOutcome::Lost(format!("it ended by {status}")),
        (Some(code), _) if means_signal(code) => RunOutcome::Lost(format!("it ended by signal: {}", code - 128)),
        _ if errors.is_empty() => RunOutcome::Failed(format!("it ended with {status}")),
        _ => RunOutcome::Failed(process::last_lines(errors)),
    }
}
