//! Hands runs to GNU parallel, which takes them to other machines over SSH.
//!
//! Each job is one line of JSON on the standard input of `devs sweep --worker`, with the program's files in it, and the
//! answer is one line on its standard output. So no text of the user's is ever part of a command.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::local::{Jobs, Outcome, Site};
use super::plan::{Plan, RunId};
use crate::scheme::program::files;

const EXTENSIONS: [&str; 9] = ["scm", "m", "s", "e", "p", "state", "txt", "csv", "dat"];
const DEEPEST_FOLDER: usize = 3;
const MOST_BYTES: usize = 16 << 20;
const ATTEMPTS: &str = "3";

#[derive(Serialize, Deserialize)]
struct Job {
    run: RunId,
    script: String,
    has_base: bool,
    arguments: Vec<String>,
    timeout: Option<f64>,
    /// Texts, by their portable names.
    files: BTreeMap<PathBuf, String>,
}

pub struct Cluster {
    /// As GNU parallel's `--sshloginfile` takes them.
    hosts: String,
    files: BTreeMap<PathBuf, String>,
}

pub fn quote(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|it| it.is_ascii_alphanumeric() || "-_=./:,@".contains(it));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

impl Cluster {
    pub fn new(host_file: &Path, site: &Site) -> Result<Cluster> {
        let text = files::decode(&fs::read(host_file).with_context(|| format!("cannot read {}", host_file.display()))?);
        let hosts = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let hosts: String = hosts.map(|host| format!("{host}\n")).collect();
        ensure!(!hosts.is_empty(), "{} names no host", host_file.display());
        let (mut files, mut bytes) = (BTreeMap::new(), 0);
        let mut folders: Vec<_> =
            site.folders().into_iter().map(|(name, folder)| (PathBuf::from(name), folder)).collect();
        while let Some((portable, folder)) = folders.pop() {
            for entry in fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))? {
                let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
                let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
                if name.to_str().is_none_or(|name| name.starts_with('.')) || super::store::Store::is_at(&path) {
                    continue;
                } else if path.is_dir() && portable.components().count() <= DEEPEST_FOLDER {
                    folders.push((portable.join(name), path));
                } else if path.is_file()
                    && (EXTENSIONS.iter().any(|it| extension == *it) || site.script.file_name() == Some(&name))
                {
                    bytes += path.metadata()?.len() as usize;
                    ensure!(
                        bytes <= MOST_BYTES,
                        "the files to send, such as {}, come to more than {} MiB",
                        path.display(),
                        MOST_BYTES >> 20
                    );
                    files.insert(portable.join(name), files::decode(&fs::read(&path)?));
                }
            }
        }
        Ok(Cluster { hosts, files })
    }

    /// Calls `take` for each run that some host answers.
    pub fn run(&self, jobs: &Jobs, runs: &[RunId], mut take: impl FnMut(RunId, Outcome) -> Result<()>) -> Result<()> {
        let mut hosts = tempfile::NamedTempFile::new()?;
        hosts.write_all(self.hosts.as_bytes())?;
        let own_path = quote(&env::current_exe()?.display().to_string());
        let worker =
            format!("if test -x {own_path}; then exec {own_path} sweep --worker; else exec devs sweep --worker; fi");
        let mut command = Command::new("parallel");
        command.args(["--pipe", "-N1", "--block", "40M", "--retries", ATTEMPTS, "--sshloginfile"]).arg(hosts.path());
        command.args(jobs.at_once.iter().map(|count| format!("--jobs={count}"))).arg(worker);
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut parallel = started.context("cannot start GNU parallel, which --hosts needs")?;
        let (mut input, output) = (parallel.stdin.take().expect("piped"), parallel.stdout.take().expect("piped"));
        let job = |run| self.job(jobs.plan, jobs.site, jobs.timeout, run);
        thread::scope(|scope| {
            // If parallel gives up, its runs stay unanswered, which the caller reports.
            scope.spawn(move || runs.iter().try_for_each(|&run| writeln!(input, "{}", job(run))));
            // A login script may print lines of its own.
            let mut answers = BufReader::new(output)
                .lines()
                .map_while(io::Result::ok)
                .filter_map(|line| serde_json::from_str(&line).ok());
            answers.try_for_each(
                |(run, outcome)| if runs.binary_search(&run).is_ok() { take(run, outcome) } else { Ok(()) },
            )
        })?;
        Ok(parallel.wait().map(drop)?)
    }

    fn job(&self, plan: &Plan, site: &Site, timeout: Option<f64>, run: RunId) -> String {
        let (script, arguments, files) = (plan.script.clone(), plan.arguments(run), self.files.clone());
        serde_json::to_string(&Job { run, script, has_base: site.base.is_some(), arguments, timeout, files })
            .expect("it is all text")
    }
}

/// Makes the run that standard input describes. A run that was killed is an error, so that it is tried elsewhere.
pub fn work() -> Result<()> {
    for line in io::stdin().lines() {
        let job: Job = serde_json::from_str(&line?).context("expected a job from devs sweep, of the same version")?;
        let scratch = tempfile::tempdir()?;
        ["script", "base"].iter().try_for_each(|folder| fs::create_dir(scratch.path().join(folder)))?;
        for (name, text) in &job.files {
            ensure!(
                name.components().all(|part| matches!(part, Component::Normal(_))),
                "{} is no place to write",
                name.display()
            );
            let path = scratch.path().join(name);
            fs::create_dir_all(path.with_file_name("")).and_then(|()| fs::write(&path, text))?;
        }
        env::set_current_dir(scratch.path().join("script"))?;
        let site = Site { script: job.script.into(), base: job.has_base.then(|| scratch.path().join("base")) };
        match site.run(&job.arguments, job.timeout)? {
            Outcome::Lost(why) => anyhow::bail!(why),
            outcome => writeln!(io::stdout(), "{}", serde_json::to_string(&(job.run, outcome))?)?,
        }
    }
    Ok(())
}
