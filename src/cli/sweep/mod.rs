//! `devs sweep`: runs a script for every combination of parameters, many times, and estimates its results.

mod comparison;
mod local;
mod plan;
mod remote;
mod store;
mod tables;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::local::{Jobs, Outcome, Site};
use self::plan::{Factor, MOST_RUNS, Plan, RunId};
use self::remote::Cluster;
use self::store::{Store, fingerprints};
use crate::Interpreter;
use crate::cli::arguments::Sweep;
use crate::cli::{PROGRAM_FAILED, plain, print};
use crate::scheme::data::{Symbol, printer};
use crate::scheme::program::{Loader, files, inputs};
use crate::scheme::runtime::port::{ERASE_LINE, remark};

/// Failures beyond these are listed without their messages.
const MOST_FAILURES_SHOWN: usize = 10;

pub fn perform(sweep: Sweep) -> Result<u8> {
    let Some(script) = sweep.script else {
        return if sweep.worker { remote::work().map(|()| 0) } else { merge(&sweep.merge, sweep.out.as_deref()) };
    };
    ensure!(script.is_file(), "there is no script {}", script.display());
    let site = Site { script, base: sweep.semantics.base.clone() };
    let prunings = sweep.prunings.map(|name| prunings(&name, &site)).transpose()?;
    let factor =
        |(name, list): &(String, String)| Factor::parse(name, list).with_context(|| format!("in --set {name}"));
    let factors = sweep.factors.iter().map(factor).collect::<Result<Vec<_>>>()?;
    let plan = Plan {
        script: site.script.file_name().unwrap_or_default().display().to_string(),
        factors: prunings.into_iter().chain(factors).collect(),
        replications: sweep.replications.get(),
        seed: sweep.semantics.seed.unwrap_or(0),
        options: sweep.semantics.flags(),
    };
    plan.check()?;
    let cluster = sweep.hosts.map(|hosts| Cluster::new(&hosts, &site)).transpose()?;
    let store = Store::for_plan(sweep.out.as_deref().unwrap_or("results".as_ref()), plan)?;
    let done = store.findings()?;
    check_unchanged(&fingerprints(&done)?, &site, &store.folder)?;
    store.create()?;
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

/// Refuses to add to runs that read other files than a run would read now.
fn check_unchanged(read: &BTreeMap<&str, &str>, site: &Site, folder: &Path) -> Result<()> {
    let had_base = read.keys().any(|file| file.starts_with("base/"));
    for (&file, &fingerprint) in read {
        // Without --base, the script's folder was the base.
        let in_base =
            file.strip_prefix("script/").filter(|rest| rest.starts_with("mbase/") || rest.starts_with("enbase/"));
        let in_new_base = in_base.zip(site.base.as_ref()).map(|(rest, base)| base.join(rest));
        let path = in_new_base.filter(|path| !had_base && path.exists()).unwrap_or_else(|| site.path_of(file));
        ensure!(
            fs::read(&path).is_ok_and(|bytes| inputs::fingerprint(&files::decode(&bytes)) == fingerprint),
            "{} has changed since the runs in {1} were made; use another --out, or remove {1}",
            path.display(),
            folder.display()
        );
    }
    Ok(())
}

fn prunings(name: &str, site: &Site) -> Result<Factor> {
    let vm = &mut Interpreter::new().vm;
    vm.singleton::<Loader>().base.replace(site.base.clone().unwrap_or_else(|| site.script.with_file_name("")));
    let all = vm.call_library("%prunings-to-sweep", &[Symbol::new(&name.to_lowercase()).into(), MOST_RUNS.into()]);
    let values = all.map_err(plain)?.items().map(printer::write).collect();
    Ok(Factor { name: "choices".to_owned(), values })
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
            share.plan.is_like(&first.plan),
            "{} and {} hold different sweeps",
            first.folder.display(),
            share.folder.display()
        );
        all.extend(share.findings()?);
    }
    fingerprints(&all)?;
    let replications = shares.iter().map(|share| share.plan.replications).max().unwrap_or(1);
    let store = Store::for_plan(out.unwrap_or(&folders[0]), Plan { replications, ..first.plan.clone() })?;
    store.create()?;
    let present = store.findings()?;
    all.iter()
        .filter(|(run, _)| !present.contains_key(run))
        .try_for_each(|(&run, findings)| store.keep(run, findings))?;
    let merged = store.findings()?;
    print(&tables::write(&store, &merged)?)?;
    let missing = store.plan.runs().count() - merged.len();
    if missing > 0 {
        remark(&format!("{missing} runs are missing: some share has failed or has not been run\n"));
    }
    Ok(if missing > 0 { PROGRAM_FAILED } else { 0 })
}
