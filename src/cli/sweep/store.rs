//! The folder of a sweep: `sweep.json` says what it is, and `runs/` has a file for each run that has succeeded.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::plan::{Plan, RunId};
use crate::cli::findings::Findings;
use crate::cli::write_file;
use crate::scheme::program::files;

const VERSION: u64 = 1;
const MANIFEST: &str = "sweep.json";

#[derive(Serialize, Deserialize)]
struct Manifest {
    version: u64,
    #[serde(flatten)]
    plan: Plan,
}

pub struct Store {
    pub folder: PathBuf,
    pub plan: Plan,
}

fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write_file(path, (serde_json::to_string_pretty(value)? + "\n").as_bytes())
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let text = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    serde_json::from_str(&files::decode(&text)).with_context(|| format!("{} is damaged", path.display()))
}

impl Store {
    pub fn is_at(folder: &Path) -> bool {
        folder.join(MANIFEST).exists()
    }

    pub fn open(folder: &Path) -> Result<Store> {
        let path = folder.join(MANIFEST);
        let version = read_json::<serde_json::Value>(&path)?["version"].as_u64();
        ensure!(version.is_none_or(|version| version <= VERSION), "{} is of a newer version of devs", path.display());
        let Manifest { plan, .. } = read_json(&path)?;
        plan.check()?;
        Ok(Store { folder: folder.into(), plan })
    }

    /// The folder for a new sweep, or for more of the one that is there. Nothing is written yet.
    pub fn for_plan(folder: &Path, plan: Plan) -> Result<Store> {
        if Store::is_at(folder) {
            let has_runs = fs::read_dir(folder.join("runs")).is_ok_and(|mut runs| runs.next().is_some());
            // One that has ended with every run a failure may be replaced.
            let is_void = !has_runs && folder.join("runs.csv").exists();
            ensure!(
                Store::open(folder)?.plan.is_like(&plan) || is_void,
                "{} holds a sweep with another script, parameters or options; use another --out",
                folder.display()
            );
        }
        Ok(Store { folder: folder.into(), plan })
    }

    pub fn create(&self) -> Result<()> {
        let Store { folder, plan } = self;
        fs::create_dir_all(folder.join("runs")).with_context(|| format!("cannot write into {}", folder.display()))?;
        write_json(&folder.join(MANIFEST), &Manifest { version: VERSION, plan: plan.clone() })
    }

    fn path_of(&self, RunId { combination, replication }: RunId) -> PathBuf {
        self.folder.join(format!("runs/{combination}-{replication}.json"))
    }

    pub fn keep(&self, run: RunId, findings: &Findings) -> Result<()> {
        write_json(&self.path_of(run), findings)
    }

    /// The runs that have succeeded. They must agree on the files that they read.
    pub fn findings(&self) -> Result<BTreeMap<RunId, Findings>> {
        let done = self.plan.runs().filter(|&run| self.path_of(run).exists());
        let all = done.map(|run| Ok((run, read_json(&self.path_of(run))?))).collect::<Result<_>>()?;
        fingerprints(&all)?;
        Ok(all)
    }
}

/// The files that the runs read, unless they saw different versions of one.
pub fn fingerprints(all: &BTreeMap<RunId, Findings>) -> Result<BTreeMap<&str, &str>> {
    let mut known = BTreeMap::new();
    for (file, fingerprint) in all.values().flat_map(|findings| &findings.files) {
        let first = known.entry(file.as_str()).or_insert(fingerprint.as_str());
        ensure!(
            first == fingerprint,
            "{file} changed between two runs, so their results cannot be mixed; use another --out"
        );
    }
    Ok(known)
}
