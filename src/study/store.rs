//! The folder of a sweep: `sweep.json` says what it is, and `runs/` has a file for each run that has succeeded.
//!
//! Every file is written whole or not at all, so a sweep may be killed at any time, and shards may share a folder.
//! A run's file is not forced to the disk, which would take longer than a short run. If the power fails it may be
//! blank, and then the run is made again.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::findings::{DEVS_VERSION, Findings};
use super::inputs::Inputs;
use super::plan::{Plan, RunId};
use crate::scheme::program::files;

const VERSION: u64 = 2;
const MANIFEST: &str = "sweep.json";
const RUNS: &str = "runs";
pub const RUNS_TABLE: &str = "runs.csv";

pub type StoredRuns = BTreeMap<RunId, Findings>;

#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u64,
    /// The version of `devs` that has last worked in the folder.
    #[serde(default)]
    devs: String,
    #[serde(flatten)]
    plan: Plan,
}

pub struct Store {
    pub folder: PathBuf,
    pub plan: Plan,
}

impl Store {
    pub fn is_at(folder: &Path) -> bool {
        folder.join(MANIFEST).exists()
    }

    pub fn open(folder: &Path) -> Result<Store> {
        let path = folder.join(MANIFEST);
        let bytes = read(&path)?;
        let version = parse::<serde_json::Value>(&bytes, &path)?["version"].as_u64();
        ensure!(version.is_none_or(|version| version <= VERSION), "{} is of a newer version of devs", path.display());
        let Manifest { plan, .. } = parse(&bytes, &path)?;
        plan.check()?;
        Ok(Store { folder: folder.into(), plan })
    }

    /// The folder for a new sweep, or for more of the one that is there. Nothing is written yet.
    pub fn for_plan(folder: &Path, plan: Plan) -> Result<Store> {
        if Store::is_at(folder) {
            let present = Store::open(folder)?;
            ensure!(
                present.plan.unlisted.is_some() == plan.unlisted.is_some() || present.has_only_failed(),
                "{} holds a sweep that {}, unlike this one; use another --out",
                folder.display(),
                if plan.unlisted.is_some() { "lists all its combinations" } else { "searches its prunings" }
            );
            ensure!(
                present.plan.is_like(&plan) || present.has_only_failed(),
                "{} holds a sweep with another script, parameters or options; use another --out",
                folder.display()
            );
        }
        Ok(Store { folder: folder.into(), plan })
    }

    /// Whether it has come to its end with no run to show. Then nothing is lost if it is replaced.
    fn has_only_failed(&self) -> bool {
        let has_runs = fs::read_dir(self.folder.join(RUNS)).is_ok_and(|mut runs| runs.next().is_some());
        !has_runs && self.folder.join(RUNS_TABLE).exists()
    }

    pub fn create(&self) -> Result<()> {
        let made = fs::create_dir_all(self.folder.join(RUNS));
        made.with_context(|| format!("cannot write into {}", self.folder.display()))?;
        let manifest = Manifest { version: VERSION, devs: DEVS_VERSION.to_owned(), plan: self.plan.clone() };
        self.write(MANIFEST, &json(&manifest)?)
    }

    pub fn keep(&self, run: RunId, findings: &Findings) -> Result<()> {
        let path = self.folder.join(file_of(run));
        let draft = path.with_extension(format!("{}.draft", std::process::id()));
        let kept = fs::write(&draft, json(findings)?).and_then(|()| fs::rename(&draft, &path));
        kept.inspect_err(|_| drop(fs::remove_file(&draft))).with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        files::write_atomically(&self.folder.join(name), contents).map_err(|error| anyhow!("{}", error.message))
    }

    /// The path is within the folder.
    pub fn write_script(&self, path: &Path, text: &str) -> Result<()> {
        let made = fs::create_dir_all(path.with_file_name(""));
        made.with_context(|| format!("cannot write into {}", self.folder.display()))?;
        files::write_atomically(path, text.as_bytes()).map_err(|error| anyhow!("{}", error.message))
    }

    /// The runs of the plan that have succeeded. They must agree on the files that they read.
    pub fn runs(&self) -> Result<StoredRuns> {
        let mut stored = StoredRuns::new();
        for entry in fs::read_dir(self.folder.join(RUNS)).into_iter().flatten() {
            let path = entry?.path();
            if let Some(run) = run_of(&path).filter(|&run| self.plan.has(run)) {
                let bytes = read(&path)?;
                if bytes.iter().any(|&byte| byte != 0) {
                    stored.insert(run, parse(&bytes, &path)?);
                }
            }
        }
        Inputs::agreed_by(stored.values())?;
        Ok(stored)
    }
}

fn file_of(run: RunId) -> String {
    format!("{RUNS}/{}-{}.json", run.combination, run.replication)
}

fn run_of(file: &Path) -> Option<RunId> {
    let (combination, replication) = file.file_name()?.to_str()?.strip_suffix(".json")?.split_once('-')?;
    Some(RunId { combination: combination.parse().ok()?, replication: replication.parse().ok()? })
}

fn json(value: &impl Serialize) -> Result<Vec<u8>> {
    Ok((serde_json::to_string_pretty(value)? + "\n").into_bytes())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

fn parse<T: DeserializeOwned>(bytes: &[u8], path: &Path) -> Result<T> {
    serde_json::from_str(&files::decode(bytes)).with_context(|| format!("{} is damaged", path.display()))
}
