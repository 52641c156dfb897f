//! One call of a sweep: has the runs made that its folder lacks, and writes the tables.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, Result, ensure};

use super::crew::{Brief, Crew};
use super::decision::{self, Answer, Question};
use super::experiment::{BrokenOff, Experiment};
use super::hosts::Cluster;
use super::local::LocalCrew;
use super::plan::Plan;
use super::program::Program;
use super::recorder::{Recorder, Tally};
use super::request::{Observer, Outcome, Request, Shard};
use super::store::{Store, StoredRuns, fingerprints};
use super::{factors, tables};

pub struct Sweep {
    executable: PathBuf,
    program: Program,
    store: Store,
    stored: StoredRuns,
    cluster: Option<Cluster>,
    jobs: Option<NonZeroUsize>,
    timeout: Option<f64>,
    shard: Option<Shard>,
}

impl Sweep {
    /// Checks the request and the folder. It only reads, so a refusal or a kill leaves everything as it was.
    pub fn prepare(request: Request) -> Result<Sweep> {
        let program = Program::locate(request.script.clone(), request.base.clone())?;
        let plan = plan_of(&request, &program)?;
        ensure!(
            request.shard.is_none() || plan.question.is_none(),
            "a sweep that decides cannot be cut into shares, since each round follows from the last; use --hosts"
        );
        let cluster = request.hosts.map(|host_file| Cluster::new(&host_file, &program)).transpose()?;
        let store = Store::for_plan(&request.out, plan)?;
        let stored = store.runs()?;
        store.check_unchanged(&stored, &program)?;
        let Request { executable, jobs, timeout, shard, .. } = request;
        Ok(Sweep { executable, program, store, stored, cluster, jobs, timeout, shard })
    }

    /// Once `stop` is set, the runs under way are ended, those that have finished are kept, and no table is written.
    pub fn perform(self, observer: &mut dyn Observer, stop: &AtomicBool) -> Result<Outcome> {
        let Sweep { executable, program, store, stored, cluster, jobs, timeout, shard } = self;
        store.create()?;
        let (plan, is_dismissed) = (&store.plan, AtomicBool::new(false));
        let brief = &Brief { executable: &executable, program: &program, plan, jobs, timeout, stop, is_dismissed };
        let (answer, (runs, tally)) = thread::scope(|scope| {
            let crew: Box<dyn Crew> = match &cluster {
                Some(cluster) => Box::new(cluster.crew(brief, scope)),
                None => Box::new(LocalCrew::new(brief)),
            };
            let tally = Tally::with_budget(plan.question.as_ref().map(|question| question.budget));
            let mut experiment = Experiment::new(crew, Recorder { store: &store, brief, observer, stored, tally });
            let answer = carry_out(plan, shard, &mut experiment);
            brief.dismiss();
            (answer, experiment.finish())
        });
        let answer = answer?;

        let is_undecided = plan.question.is_some() && answer.is_none();
        let mut outcome = Outcome { summary: None, wanted: tally.wanted, missing: tally.missing(), is_undecided };
        if shard.is_none() && !is_undecided && !stop.load(Ordering::SeqCst) {
            fingerprints(&runs)?;
            outcome.summary = Some(tables::write(&store, &runs, answer.as_ref(), observer)?);
        }
        Ok(outcome)
    }
}

/// There is an answer if there is a question, and the sweep was not broken off.
fn carry_out(plan: &Plan, shard: Option<Shard>, experiment: &mut Experiment) -> Result<Option<Answer>> {
    let Some(question) = &plan.question else {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        let first = index.checked_sub(1).unwrap_or(count - 1);
        let share: Vec<_> = plan.runs().skip(first).step_by(count).collect();
        return experiment.make_missing(&share).map(|()| None);
    };
    match decision::answer(question, plan, experiment) {
        Err(error) if error.is::<BrokenOff>() => Ok(None),
        answer => answer.map(Some),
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
    let default_replications = if request.aim.is_some() { Question::FIRST_REPLICATIONS } else { 1 };
    let mut plan = Plan {
        script: program.script_name(),
        factors,
        replications: request.replications.map_or(default_replications, NonZeroUsize::get),
        seed: request.seed,
        options: request.run_options.clone(),
        question: None,
    };
    plan.question = request.aim.clone().map(|aim| Question::new(aim, request.precision, request.budget, &plan));
    plan.check()?;
    Ok(plan)
}
