//! `devs sweep`: runs a script for every combination of parameters, many times, and estimates its results.

pub mod local;
mod plan;
mod remote;
mod store;
mod tables;

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::{fs, thread};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;

use self::local::{Outcome, Site};
use self::plan::{Factor, MOST_RUNS, Plan, RunId};
use self::remote::Cluster;
use self::store::{Store, fingerprints};
use super::arguments::{Semantics, positive};
use super::{PROGRAM_FAILED, print};
use crate::Interpreter;
use crate::scheme::loading::Loader;
use crate::scheme::port::{ERASE_LINE, remark};
use crate::scheme::symbol::Symbol;
use crate::scheme::{files, inputs, printer};

/// Failures beyond these are only counted.
const MOST_FAILURES_SHOWN: usize = 10;

#[derive(Args)]
pub struct Sweep {
    #[arg(required_unless_present_any = ["merge", "worker"])]
    script: Option<PathBuf>,
    /// A parameter and its values: 1,2,3 or FROM:TO:STEP
    #[arg(long = "set", value_name = "NAME=VALUES", value_parser = Factor::parse)]
    factors: Vec<Factor>,
    /// Give (parameter 'choices '()) each pruning of this entity structure of the base
    #[arg(long, value_name = "NAME")]
    prunings: Option<String>,
    /// How many runs, with different seeds, each combination gets
    #[arg(long, value_name = "N", default_value = "1")]
    replications: NonZeroUsize,
    /// The folder for the results [default: results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many runs go at once, on each machine [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Give up a run that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    timeout: Option<f64>,
    /// Run on the machines that this file lists, through GNU parallel and SSH
    #[arg(long, value_name = "FILE")]
    hosts: Option<PathBuf>,
    /// Make only the I-th of N shares of the runs
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Join the shares in these folders, or in the folders within them
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with = "script")]
    merge: Vec<PathBuf>,
    #[arg(long, hide = true)]
    worker: bool,
    #[command(flatten)]
    semantics: Semantics,
}

/// Shares may be numbered from 0 or from 1.
fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    numbers.filter(|&(index, count)| count > 0 && index <= count).ok_or("expected I/N, with I from 1 to N")
}

/// What every run of this call has in common.
struct Jobs<'a> {
    plan: &'a Plan,
    site: &'a Site,
    timeout: Option<f64>,
    at_once: Option<NonZeroUsize>,
}

pub fn perform(sweep: Sweep) -> Result<u8> {
    let Some(script) = sweep.script else {
        return if sweep.worker { remote::work().map(|()| 0) } else { merge(&sweep.merge, sweep.out.as_deref()) };
    };
    ensure!(script.is_file(), "there is no script {}", script.display());
    let site = Site { script, base: sweep.semantics.base.clone() };
    let prunings = sweep.prunings.map(|name| prunings(&name, &site)).transpose()?;
    let plan = Plan {
        script: site.script.file_name().unwrap_or_default().display().to_string(),
        factors: prunings.into_iter().chain(sweep.factors).collect(),
        replications: sweep.replications.get(),
        seed: sweep.semantics.seed.unwrap_or(0),
        options: sweep.semantics.flags(),
    };
    plan.check()?;
    let cluster = sweep.hosts.map(|hosts| Cluster::new(&hosts, &site)).transpose()?;
    let store = Store::create(sweep.out.as_deref().unwrap_or("results".as_ref()), plan)?;
    let done = store.findings()?;
    for (file, fingerprint) in fingerprints(&done)? {
        let (path, folder) = (site.path_of(file), store.folder.display());
        let is_unchanged =
            fs::read(&path).is_ok_and(|bytes| inputs::fingerprint(&files::decode(&bytes)) == fingerprint);
        ensure!(
            is_unchanged,
            "{} has changed since the runs in {folder} were made; use another --out, or remove {folder}",
            path.display()
        );
    }
    let (index, count) = sweep.shard.unwrap_or((1, 1));
    let share = store.plan.runs().skip((index + count - 1) % count).step_by(count);
    let runs: Vec<_> = share.filter(|run| !done.contains_key(run)).collect();
    let jobs = Jobs { plan: &store.plan, site: &site, timeout: sweep.timeout, at_once: sweep.jobs };
    let mut ledger = Ledger {
        store: &store,
        site: &site,
        pending: runs.iter().copied().collect(),
        failures: 0,
        warnings: BTreeSet::new(),
    };
    match cluster {
        Some(cluster) => ledger.run_on(&cluster, &jobs)?,
        None => jobs.run_here(&runs, |run, outcome| ledger.take(run, outcome))?,
    }
    if sweep.shard.is_none() {
        print(&tables::write(&store, &store.findings()?)?)?;
    }
    if ledger.failures > 0 {
        remark(&format!("{} of {} runs failed; the same command tries them again\n", ledger.failures, runs.len()));
    }
    Ok(if ledger.failures > 0 { PROGRAM_FAILED } else { 0 })
}

fn prunings(name: &str, site: &Site) -> Result<Factor> {
    let Interpreter { mut vm } = Interpreter::new();
    vm.singleton::<Loader>().base.replace(site.base.clone().unwrap_or_else(|| site.script.with_file_name("")));
    let all = vm.call_library("%prunings-to-sweep", &[Symbol::new(&name.to_lowercase()).into(), MOST_RUNS.into()]);
    let values = all.map_err(|error| anyhow!(error.message.clone()))?.items().map(printer::write).collect();
    Ok(Factor { name: "choices".to_owned(), values })
}

impl Jobs<'_> {
    fn run_here(&self, runs: &[RunId], mut take: impl FnMut(RunId, Outcome) -> Result<()>) -> Result<()> {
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

/// Keeps what comes back, and tells the user.
struct Ledger<'a> {
    store: &'a Store,
    site: &'a Site,
    pending: BTreeSet<RunId>,
    failures: usize,
    warnings: BTreeSet<String>,
}

impl Ledger<'_> {
    fn take(&mut self, run: RunId, outcome: Outcome) -> Result<()> {
        let is_watched = std::io::stderr().is_terminal();
        remark(if is_watched { ERASE_LINE } else { "" });
        self.pending.remove(&run);
        match outcome {
            Outcome::Succeeded { findings, warnings } => {
                self.store.keep(run, &findings)?;
                warnings
                    .into_iter()
                    .filter(|it| self.warnings.insert(it.clone()))
                    .for_each(|warning| remark(&format!("{warning}\n")));
            }
            Outcome::Failed(why) | Outcome::Lost(why) => {
                self.failures += 1;
                let words = self.site.command_line(&self.store.plan.arguments(run));
                let command: Vec<_> = words.iter().map(|word| remote::quote(word)).collect();
                let why = if self.failures <= MOST_FAILURES_SHOWN {
                    format!("\n  {}", why.replace('\n', "\n  "))
                } else {
                    String::new()
                };
                remark(&format!("failed: devs {}{why}\n", command.join(" ")));
            }
        }
        if is_watched && !self.pending.is_empty() {
            remark(&format!("{} runs to go", self.pending.len()));
        }
        Ok(())
    }

    /// Goes on for as long as some host answers.
    fn run_on(&mut self, cluster: &Cluster, jobs: &Jobs) -> Result<()> {
        loop {
            let runs: Vec<_> = self.pending.iter().copied().collect();
            if !runs.is_empty() {
                cluster.run(jobs, &runs, |run, outcome| self.take(run, outcome))?;
            }
            if self.pending.len() == runs.len() {
                return runs
                    .into_iter()
                    .try_for_each(|run| self.take(run, Outcome::Lost("no host could make it".into())));
            }
        }
    }
}

fn merge(folders: &[PathBuf], out: Option<&Path>) -> Result<u8> {
    let inner = |folder: &PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let candidates = folders.iter().cloned().chain(folders.iter().flat_map(inner));
    let shares = candidates.filter(|it| Store::is_at(it)).map(|it| Store::open(&it)).collect::<Result<Vec<_>>>()?;
    let first = shares.first().with_context(|| format!("{} holds no sweep", folders[0].display()))?;
    let mut all = first.findings()?;
    for share in &shares[1..] {
        ensure!(
            share.plan == first.plan,
            "{} and {} hold different sweeps",
            first.folder.display(),
            share.folder.display()
        );
        all.extend(share.findings()?);
    }
    fingerprints(&all)?;
    let store = Store::create(out.unwrap_or(&folders[0]), first.plan.clone())?;
    let present = store.findings()?;
    all.iter()
        .filter(|(run, _)| !present.contains_key(run))
        .try_for_each(|(&run, findings)| store.keep(run, findings))?;
    print(&tables::write(&store, &store.findings()?)?)?;
    let missing = store.plan.runs().count() - all.len();
    if missing > 0 {
        remark(&format!("{missing} runs are missing: some share has failed or has not been run\n"));
    }
    Ok(if missing > 0 { PROGRAM_FAILED } else { 0 })
}
