//! Joins the folders of shards into one, and writes its tables.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail, ensure};

use super::inputs::Inputs;
use super::plan::Plan;
use super::request::{Observer, Outcome};
use super::store::{Store, StoredRuns};
use super::tables;

/// The shards are in the folders, or in the folders within them.
pub fn merge(folders: &[PathBuf], out: &Path, observer: &mut dyn Observer, stop: &AtomicBool) -> Result<Outcome> {
    let shards = open_shards(folders)?;
    let Some(first) = shards.first() else {
        bail!("{} holds no sweep", folders.first().map_or(out, PathBuf::as_path).display());
    };
    let mut gathered = StoredRuns::new();
    let mut replications = 1;
    for shard in &shards {
        ensure!(
            shard.plan.question.is_none(),
            "{} holds a sweep that decides, which has no shares; its own command writes its tables",
            shard.folder.display()
        );
        ensure!(
            shard.plan.is_like(&first.plan),
            "{} and {} hold different sweeps",
            first.folder.display(),
            shard.folder.display()
        );
        gathered.extend(shard.runs()?);
        replications = replications.max(shard.plan.replications);
    }
    Inputs::agreed_by(gathered.values())?;

    let store = Store::for_plan(out, Plan { replications, ..first.plan.clone() })?;
    store.create()?;
    let present = store.runs()?;
    let wanted = store.plan.runs().count() - present.len();
    let mut outcome = Outcome { wanted, missing: wanted, ..Outcome::default() };
    for (&run, findings) in gathered.iter().filter(|(run, _)| !present.contains_key(run)) {
        if stop.load(Ordering::SeqCst) {
            return Ok(outcome);
        }
        store.keep(run, findings)?;
        outcome.missing -= 1;
    }
    outcome.summary = Some(tables::write(&store, &store.runs()?, None, observer)?);
    Ok(outcome)
}

fn open_shards(folders: &[PathBuf]) -> Result<Vec<Store>> {
    let mut candidates = folders.to_vec();
    for entries in folders.iter().filter_map(|folder| fs::read_dir(folder).ok()) {
        candidates.extend(entries.flatten().map(|entry| entry.path()));
    }
    candidates.iter().filter(|folder| Store::is_at(folder)).map(|folder| Store::open(folder)).collect()
}
