//! One call of a sweep: finds what its folder lacks, has those runs made, and writes the tables.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};

use super::hosts::Cluster;
use super::plan::{Plan, RunId};
use super::program::Program;
use super::recorder::{Recorder, Tally};
use super::request::{Observer, Outcome, Request, Shard};
use super::run::Launcher;
use super::store::Store;
use super::{factors, local, tables};

pub struct Sweep {
    executable: PathBuf,
    program: Program,
    store: Store,
    cluster: Option<Cluster>,
    jobs: Option<NonZeroUsize>,
    timeout: Option<f64>,
    is_shard: bool,
    /// The runs of this call.
    wanted: Vec<RunId>,
}

impl Sweep {
    /// Checks the request and the folder. It only reads, so a refusal or a kill leaves everything as it was.
    pub fn prepare(request: Request) -> Result<Sweep> {
        let program = Program::locate(request.script.clone(), request.base.clone())?;
        let plan = plan_of(&request, &program)?;
        let cluster = request.hosts.map(|host_file| Cluster::new(&host_file, &program)).transpose()?;
        let store = Store::for_plan(&request.out, plan)?;
        let stored = store.runs()?;
        store.check_unchanged(&stored, &program)?;

        let Shard { index, count } = request.shard.unwrap_or(Shard { index: 1, count: 1 });
        let first = index.checked_sub(1).unwrap_or(count - 1);
        let share = store.plan.runs().skip(first).step_by(count);
        let wanted = share.filter(|run| !stored.contains_key(run)).collect();

        let Request { executable, jobs, timeout, shard, .. } = request;
        Ok(Sweep { executable, program, store, cluster, jobs, timeout, is_shard: shard.is_some(), wanted })
    }

    /// Once `stop` is set, the runs under way are ended, those that have finished are kept, and no table is written.
    pub fn perform(&self, observer: &mut dyn Observer, stop: &AtomicBool) -> Result<Outcome> {
        self.store.create()?;
        let missing = self.make_runs(&self.wanted, observer, stop)?;
        let mut outcome = Outcome { summary: None, wanted: self.wanted.len(), missing };
        if !self.is_shard && !stop.load(Ordering::SeqCst) {
            outcome.summary = Some(tables::write(&self.store, &self.store.runs()?, observer)?);
        }
        Ok(outcome)
    }

    /// Returns how many of them did not get into the store.
    fn make_runs(&self, runs: &[RunId], observer: &mut dyn Observer, stop: &AtomicBool) -> Result<usize> {
        let Sweep { program, store, .. } = self;
        let launcher = &Launcher {
            executable: &self.executable,
            script: &program.script,
            base: program.base.as_deref(),
            working_folder: None,
            timeout: self.timeout,
        };
        let mut recorder = Recorder { store, program, launcher, observer, stop, tally: Tally::of(runs.len()) };
        match &self.cluster {
            Some(cluster) => cluster.make_runs(launcher, &store.plan, runs, self.jobs, &mut recorder, stop)?,
            None => local::make_runs(launcher, &store.plan, runs, self.jobs, &mut recorder, stop)?,
        }
        Ok(recorder.tally.missing())
    }
}

fn plan_of(request: &Request, program: &Program) -> Result<Plan> {
    let mut factors = Vec::new();
    if let Some(structure) = &request.prunings {
        let base = program.base.clone().unwrap_or_else(|| program.script.with_file_name(""));
        factors.push(factors::of_prunings(structure, &base)?);
    }
    for (name, list) in &request.parameters {
        factors.push(factors::of_list(name, list).with_context(|| format!("in --set {name}"))?);
    }
    let plan = Plan {
        script: program.script_name(),
        factors,
        replications: request.replications.get(),
        seed: request.seed,
        options: request.run_options.clone(),
    };
    plan.check()?;
    Ok(plan)
}
