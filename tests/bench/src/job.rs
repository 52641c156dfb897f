//! Running one program once. It reports by printing fields, such as `sim=0.25 clock=12`.

use std::collections::HashMap;
use std::io::{ErrorKind, read_to_string};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub struct Job {
    /// A command, run in this folder. `SCRATCH` in it is an empty folder, and `DEVS` the path of `devs`.
    /// `devs` is the program under test, and `peer` a built-in peer.
    pub command: String,
    /// Fields that it must print.
    pub expected: String,
}

pub struct Sample {
    fields: HashMap<String, String>,
    pub seconds: f64,
    pub peak_bytes: u64,
    /// The bytes of the files in the scratch folder.
    pub written: u64,
}

fn fields(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split_whitespace().filter_map(|word| word.split_once('='))
}

impl Sample {
    pub fn number(&self, name: &str) -> Result<f64> {
        self.fields.get(name).and_then(|text| text.parse().ok()).with_context(|| format!("no number for {name}"))
    }
}

impl Job {
    pub fn new(command: impl Into<String>, expected: impl Into<String>) -> Self {
        Self { command: command.into(), expected: expected.into() }
    }

    /// `None` if the program, or a Python module that it needs, is not installed.
    pub fn run(&self, devs: &Path) -> Result<Option<Sample>> {
        self.sample(devs).with_context(|| self.command.clone())
    }

    fn sample(&self, devs: &Path) -> Result<Option<Sample>> {
        let scratch = tempfile::tempdir()?;
        let mut words = self.command.split_whitespace();
        let (program, flag) = match words.next().context("an empty command")? {
            "devs" => (devs.into(), None),
            "peer" => (std::env::current_exe()?, Some("--peer")),
            other => (other.into(), None),
        };
        // Standard error shares the pipe, so that summaries stay out of the table and a failure can be shown.
        let (reader, writer) = std::io::pipe()?;
        let began = Instant::now();
        let filled = |word: &str| {
            if word == "DEVS" {
                devs.display().to_string()
            } else {
                word.replace("SCRATCH", &scratch.path().to_string_lossy())
            }
        };
        let started = Command::new(program)
            .args(flag.into_iter().chain(words).map(filled))
            .current_dir(crate::HERE)
            .stdin(Stdio::null())
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn();
        let child = match started {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            started => started?,
        };
        let output = read_to_string(reader)?;
        let usage = child.wait4()?;
        let seconds = began.elapsed().as_secs_f64();
        if output.contains("No module named") {
            return Ok(None);
        }
        ensure!(usage.status.success(), "{}\n{}", usage.status, output.trim_end());

        let printed: HashMap<_, _> = fields(&output).map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        for (name, expected) in fields(&self.expected) {
            let found = printed.get(name).map_or("missing", String::as_str);
            ensure!(found == expected, "{name} is {found}, and should be {expected}");
        }
        let written = std::fs::read_dir(scratch.path())?.map(|file| Ok(file?.metadata()?.len())).sum::<Result<_>>()?;
        Ok(Some(Sample { fields: printed, written, seconds, peak_bytes: usage.rusage.maxrss }))
    }
}
