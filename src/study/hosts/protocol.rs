//! What a sweep and a worker say to each other, on the worker's standard input and output.
//!
//! The sweep sends the bundle as a line of JSON followed by the bytes of its files, and then a line of JSON for each job.
//! The end of the input tells the worker to stop. A reply is a line of JSON behind a mark, since the host's login scripts
//! may print anything to the same stream.

use std::io::{self, BufRead, Write};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::bundle::Bundle;
use crate::study::plan::RunId;
use crate::study::run::RunOutcome;

const MARK: &str = "devs-worker-2:";
const MISMATCH: &str = "expected a job from devs sweep, of the same version";

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub run: RunId,
    pub arguments: Vec<String>,
    pub timeout: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// It has the bundle, and waits for jobs.
    Ready {
        cores: usize,
    },
    /// Sent every few seconds, so that a long run can be told from a host that has vanished.
    Alive,
    Ended(RunId, RunOutcome),
}

fn write_line(output: &mut impl Write, prefix: &str, message: &impl Serialize) -> io::Result<()> {
    let line = format!("{prefix}{}\n", serde_json::to_string(message)?);
    output.write_all(line.as_bytes())?;
    output.flush()
}

pub fn write_bundle(output: &mut impl Write, bundle: &Bundle) -> io::Result<()> {
    write_line(output, "", bundle)?;
    output.write_all(&bundle.contents)
}

pub fn read_bundle(input: &mut impl BufRead) -> Result<Bundle> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    let mut bundle: Bundle = serde_json::from_str(&line).context(MISMATCH)?;
    bundle.contents = vec![0; bundle.length()];
    input.read_exact(&mut bundle.contents).context("the files of the sweep did not arrive")?;
    Ok(bundle)
}

pub fn write_job(output: &mut impl Write, job: &Job) -> io::Result<()> {
    write_line(output, "", job)
}

pub fn parse_job(line: &str) -> Result<Job> {
    serde_json::from_str(line).context(MISMATCH)
}

pub fn write_reply(output: &mut impl Write, reply: &Reply) -> io::Result<()> {
    write_line(output, MARK, reply)
}

/// Splits a line into what the host printed, which may have no newline of its own, and the worker's reply, if any.
pub fn parse_reply(line: &str) -> (&str, Option<serde_json::Result<Reply>>) {
    match line.split_once(MARK) {
        Some((printed, json)) => (printed, Some(serde_json::from_str(json))),
        None => (line, None),
    }
}
