//! Makes the runs of a sweep on this machine, each in a process of its own.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

use super::plan::{Plan, RunId};
use crate::cli::findings::Findings;
use crate::scheme::program::files;

const MOST_ERROR_LINES: usize = 12;

/// Where the program is.
pub struct Site {
    pub script: PathBuf,
    pub base: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Succeeded {
        findings: Findings,
        warnings: Vec<String>,
    },
    /// The program is at fault.
    Failed(String),
    /// It was killed, so another attempt may succeed.
    Lost(String),
}

impl Site {
    /// The folders of the program, each under the name that stands for it on every machine.
    pub fn folders(&self) -> Vec<(&'static str, PathBuf)> {
        let script_folder = self.script.parent().unwrap_or(Path::new("")).to_owned();
        let folders = self.base.clone().map(|base| ("base", base)).into_iter().chain([("script", script_folder)]);
        folders.filter_map(|(name, folder)| Some((name, fs::canonicalize(Path::new(".").join(folder)).ok()?))).collect()
    }

    fn portable_name(&self, path: &Path) -> String {
        let within = |(name, folder): (&str, PathBuf)| Some(Path::new(name).join(path.strip_prefix(folder).ok()?));
        self.folders().into_iter().find_map(within).unwrap_or(path.into()).display().to_string()
    }

    pub fn path_of(&self, portable_name: &str) -> PathBuf {
        let within =
            |(name, folder): (&str, PathBuf)| Some(folder.join(Path::new(portable_name).strip_prefix(name).ok()?));
        self.folders().into_iter().find_map(within).unwrap_or(portable_name.into())
    }

    /// What follows `devs`.
    pub fn command_line(&self, arguments: &[String]) -> Vec<String> {
        let script = self.script.display().to_string();
        let script = if script.starts_with('-') { format!("./{script}") } else { script };
        let base = self.base.iter().map(|base| format!("--base={}", base.display()));
        ["run".to_owned(), script].into_iter().chain(base).chain(arguments.iter().cloned()).collect()
    }

    pub fn run(&self, arguments: &[String], timeout: Option<f64>) -> Result<Outcome> {
        let (report, errors) = (tempfile::NamedTempFile::new()?, tempfile::NamedTempFile::new()?);
        let mut command = Command::new(env::current_exe()?);
        command.args(self.command_line(arguments)).arg("--quiet").arg("--findings").arg(report.path());
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(errors.reopen()?).spawn()?;
        let status = match timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) {
            Some(timeout) => child.wait_timeout(timeout)?,
            None => Some(child.wait()?),
        };
        let Some(status) = status else {
            child.kill().and_then(|()| child.wait())?;
            return Ok(Outcome::Failed(format!(
                "it did not end within the timeout of {} s",
                timeout.unwrap_or_default()
            )));
        };
        let errors = files::decode(&fs::read(errors.path())?);
        let lines: Vec<_> = errors.lines().map(str::to_owned).collect();
        Ok(match (status.code(), serde_json::from_slice::<Findings>(&fs::read(report.path())?)) {
            (Some(0), Ok(Findings { results, files })) => {
                let files = files.into_iter().map(|(path, print)| (self.portable_name(path.as_ref()), print)).collect();
                let warnings =
                    lines.into_iter().filter(|line| line.starts_with("warning:")).take(MOST_ERROR_LINES).collect();
                Outcome::Succeeded { findings: Findings { results, files }, warnings }
            }
            (None, _) => Outcome::Lost(format!("it ended by {status}")),
            _ if lines.is_empty() => Outcome::Failed(format!("it ended with {status}")),
            _ => Outcome::Failed(lines[lines.len().saturating_sub(MOST_ERROR_LINES)..].join("\n")),
        })
    }
}

/// What every run of this call has in common.
pub struct Jobs<'a> {
    pub plan: &'a Plan,
    pub site: &'a Site,
    pub timeout: Option<f64>,
    pub at_once: Option<NonZeroUsize>,
}

impl Jobs<'_> {
    pub fn run_here(&self, runs: &[RunId], mut take: impl FnMut(RunId, Outcome) -> Result<()>) -> Result<()> {
        let workers = self.at_once.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let (waiting, (sender, outcomes)) = (Mutex::new(runs.iter()), mpsc::channel());
        let next = || waiting.lock().ok()?.next();
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, workers.min(runs.len())) {
                let attempt = |&run| (run, self.site.run(&self.plan.arguments(run), self.timeout));
                scope.spawn(move || std::iter::from_fn(next).try_for_each(|run| sender.send(attempt(run)).ok()));
            }
            outcomes.into_iter().try_for_each(|(run, outcome)| take(run, outcome.context("cannot start a run")?))
        })
    }
}
