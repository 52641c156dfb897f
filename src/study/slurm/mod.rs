//! Makes runs through Slurm, on machines that share the sweep's folders.
//!
//! Each round of runs is a `batch`, in a folder of its own, and one job array (`commands`). Each `task` of the array makes
//! a share of the runs, and adds their outcomes to a file, which the sweep follows. The tasks do not need the sweep. So one
//! that is called again after a kill first follows the batches that it finds, and then submits only what is still missing.

mod batch;
mod commands;
mod state;
mod task;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use self::batch::Batch;
use self::state::TaskState;
pub use self::task::work as work_as_task;
use super::brief::Brief;
use super::crew::Crew;
use super::inputs::Inputs;
use super::plan::RunId;
use super::process::POLL;
use super::recorder::Recorder;
use super::request::Slurm;
use super::run::{Order, RunOutcome};

const USUAL_TASKS: usize = 20;
/// Slurm is asked ever more rarely, as its controller serves everybody.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// What a task has written may take this long to show on another machine.
const DELAY_OF_FILES: Duration = Duration::from_secs(3);
/// So many failures of `squeue` in a row end the sweep.
const MOST_UNANSWERED: usize = 8;

pub struct SlurmCrew<'a> {
    pub slurm: &'a Slurm,
    pub brief: &'a Brief<'a>,
}

impl Crew for SlurmCrew<'_> {
    fn make_runs(&mut self, runs: &[RunId], recorder: &mut Recorder) -> Result<()> {
        let mut wanted: BTreeSet<_> = runs.iter().copied().collect();
        for batch in Batch::left_in(&recorder.store.folder) {
            self.follow(batch, &mut wanted, recorder, false)?;
        }
        if wanted.is_empty() || self.brief.should_stop() {
            return Ok(());
        }
        let Brief { program, timeout, .. } = *self.brief;
        let working_folder = Some(program.working_folder.clone().into());
        let order = |&run| {
            (run, Order { words: self.brief.command_line(run), working_folder: working_folder.clone(), timeout })
        };
        let tasks = self.slurm.tasks.map_or(USUAL_TASKS, NonZeroUsize::get).min(wanted.len());
        let batch = Batch::create(&recorder.store.folder, wanted.iter().map(order), tasks)?;
        commands::submit(&batch, self.slurm, self.brief).inspect_err(|_| batch.remove())?;
        self.follow(batch, &mut wanted, recorder, true)?;
        if !self.brief.should_stop() {
            recorder.tally.lose(wanted.len());
        }
        Ok(())
    }
}

impl SlurmCrew<'_> {
    /// Returns when all its outcomes have come, or its job has ended, or the sweep is to stop.
    fn follow(
        &self,
        mut batch: Batch,
        wanted: &mut BTreeSet<RunId>,
        recorder: &mut Recorder,
        is_own: bool,
    ) -> Result<()> {
        let Some(job) = batch.job() else {
            // The sweep was killed before it had submitted this one.
            batch.remove();
            return Ok(());
        };
        let (mut pause, mut asked, mut unanswered) = (FIRST_PAUSE, Instant::now(), 0);
        let mut ending: Option<(Instant, Vec<TaskState>)> = None;
        loop {
            for (run, outcome) in batch.new_outcomes()? {
                // An earlier call's failures are tried again, and its program may have been another.
                if (is_own || is_current(&outcome, recorder)) && wanted.remove(&run) {
                    recorder.record(run, outcome)?;
                }
            }
            if batch.unfinished_tasks().next().is_none() {
                batch.remove();
                return Ok(());
            } else if self.brief.should_stop() {
                recorder.observer.remark(&format!("Slurm's job {job} goes on; scancel {job} ends it"));
                return Ok(());
            } else if let Some((_, states)) = ending.as_ref().filter(|(time, _)| time.elapsed() > DELAY_OF_FILES) {
                recorder.observer.remark(&batch.complaint(&job, states));
                return batch.close();
            } else if ending.is_none() && asked.elapsed() > pause {
                (asked, pause) = (Instant::now(), pause.mul_f64(1.3).min(LONGEST_PAUSE));
                match commands::states(&job) {
                    Ok(states) if states.iter().all(TaskState::has_ended) => ending = Some((asked, states)),
                    Ok(states) => {
                        unanswered = 0;
                        recorder.show_progress(&commands::in_words(&job, &states));
                    }
                    Err(_) if unanswered < MOST_UNANSWERED => unanswered += 1,
                    Err(error) => {
                        return Err(error.context(format!("job {job} may go on, and the same command follows it")));
                    }
                }
            }
            thread::sleep(POLL);
        }
    }
}

/// Whether the run has succeeded, with the files as they are now.
fn is_current(outcome: &RunOutcome, recorder: &Recorder) -> bool {
    let RunOutcome::Succeeded { findings, .. } = outcome else { return false };
    let mut findings = findings.clone();
    findings.rename_files(|path| recorder.brief.program.portable_name(path));
    let check = |inputs: Inputs| inputs.check_unchanged(recorder.brief.program, &recorder.store.folder);
    Inputs::agreed_by([&findings]).and_then(check).is_ok()
}
