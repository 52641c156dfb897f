//! One call of a sweep: has the runs made that its folder lacks, and writes the tables.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Result, ensure};

use super::brief::Brief;
use super::crew::Crew;
use super::decision::{self, Answer, Prunings, Verdict};
use super::draft::Draft;
use super::experiment::{BrokenOff, Experiment};
use super::family::{self, Family};
use super::hosts::Cluster;
use super::inputs::Inputs;
use super::local::LocalCrew;
use super::plan::Plan;
use super::program::Program;
use super::recorder::{Recorder, Tally};
use super::request::{Observer, Outcome, Request, Shard, Slurm, Subject};
use super::slurm::SlurmCrew;
use super::store::{Store, StoredRuns};
use super::tables;

pub struct Sweep {
    executable: PathBuf,
    program: Program,
    store: Store,
    stored: StoredRuns,
    cluster: Option<Cluster>,
    slurm: Option<Slurm>,
    jobs: Option<NonZeroUsize>,
    timeout: Option<f64>,
    shard: Option<Shard>,
    family: Option<Family>,
    tag: Option<String>,
}

impl Sweep {
    /// Checks the request and the folder. A refusal or a kill leaves what is there as it was.
    pub fn prepare(request: Request) -> Result<Sweep> {
        let Draft { plan, family, script, base } = Draft::of(&request)?;
        let store = Store::for_plan(&request.out, plan)?;
        let stored = store.runs()?;
        if let Subject::Structure { .. } = request.subject {
            store.write_script(&script, family::SCRIPT)?;
        }
        let program = Program::locate(script, base)?;
        let cluster = request.hosts.map(|host_file| Cluster::new(&host_file, &program)).transpose()?;
        Inputs::agreed_by(stored.values())?.check_unchanged(&program, &store.folder)?;
        let Request { executable, slurm, jobs, timeout, shard, tag, .. } = request;
        Ok(Sweep { executable, program, store, stored, cluster, slurm, jobs, timeout, shard, family, tag })
    }

    /// Once `stop` is set, the runs under way are ended, those that have finished are kept, and no table is written.
    pub fn perform(self, observer: &mut dyn Observer, stop: &AtomicBool) -> Result<Outcome> {
        let Sweep { executable, program, store, stored, cluster, slurm, jobs, timeout, shard, mut family, tag } = self;
        store.create()?;
        let (plan, is_dismissed) = (&store.plan, AtomicBool::new(false));
        let brief = &Brief { executable: &executable, program: &program, plan, jobs, timeout, stop, is_dismissed };
        let (answer, (runs, tally)) = thread::scope(|scope| {
            let crew: Box<dyn Crew> = match (&cluster, &slurm) {
                (Some(cluster), _) => Box::new(cluster.crew(brief, scope)),
                (None, Some(slurm)) => Box::new(SlurmCrew { slurm, brief }),
                (None, None) => Box::new(LocalCrew::new(brief)),
            };
            let tally = Tally::with_budget(plan.question.as_ref().map(|question| question.budget));
            let mut experiment = Experiment::new(crew, Recorder { store: &store, brief, observer, stored, tally });
            let answer = carry_out(plan, shard, family.as_mut(), &mut experiment);
            brief.dismiss();
            (answer, experiment.finish())
        });
        let answer = answer?;

        let is_undecided = plan.question.is_some() && answer.is_none();
        let mut outcome =
            Outcome { wanted: tally.wanted, missing: tally.missing(), is_undecided, ..Outcome::default() };
        if shard.is_none() && !is_undecided && !stop.load(Ordering::SeqCst) {
            Inputs::agreed_by(runs.values())?;
            let summary = outcome.summary.insert(tables::write(&store, &runs, answer.as_ref(), observer)?);
            if let (Some(tag), Some(family), Some(answer)) = (tag, &mut family, &answer) {
                match save_winners(family, plan, answer, &tag) {
                    Ok(sentence) => *summary += &format!("{sentence}\n"),
                    Err(error) => outcome.unsaved = Some(error),
                }
            }
        }
        Ok(outcome)
    }
}

/// There is an answer if there is a question, and the sweep was not broken off.
fn carry_out(
    plan: &Plan,
    shard: Option<Shard>,
    family: Option<&mut Family>,
    experiment: &mut Experiment,
) -> Result<Option<Answer>> {
    let Some(question) = &plan.question else {
        let Shard { index, count } = shard.unwrap_or(Shard { index: 1, count: 1 });
        let first = index.checked_sub(1).unwrap_or(count - 1);
        let share: Vec<_> = plan.runs().skip(first).step_by(count).collect();
        return experiment.make_missing(&share).map(|()| None);
    };
    let unlisted = family.filter(|_| plan.unlisted.is_some()).map(|family| family as &mut dyn Prunings);
    match decision::answer(question, plan, unlisted, experiment) {
        Err(error) if error.is::<BrokenOff>() => Ok(None),
        answer => answer.map(Some),
    }
}

fn save_winners(family: &mut Family, plan: &Plan, answer: &Answer, tag: &str) -> Result<String> {
    let winners: Vec<_> = answer.with(Verdict::Best).map(|best| plan.values(best).swap_remove(0)).collect();
    ensure!(!winners.is_empty(), "nothing was saved, since no design is the best");
    family.save(&winners, tag)
}
