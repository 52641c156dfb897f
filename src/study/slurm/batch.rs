//! The folder of one job array, `slurm/N` in that of the sweep.
//!
//! `job` has the answer of `sbatch`. Each task has a file of orders and one of outcomes, in lines of JSON, and a log. When
//! all its runs have been heard of, the folder is removed. If some never will be, only the logs stay.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::state::TaskState;
use crate::study::plan::RunId;
use crate::study::process::last_lines;
use crate::study::run::{Order, RunOutcome};

const BATCHES: &str = "slurm";
/// Of so many tasks, the end of the log is shown.
const MOST_LOGS_SHOWN: usize = 3;

pub struct Batch {
    /// It is absolute.
    pub folder: PathBuf,
    tasks: Vec<Task>,
}

struct Task {
    /// Those of its runs that have no outcome yet.
    open: BTreeSet<RunId>,
    bytes_read: u64,
}

/// Tasks are numbered from 1.
pub fn file_of_task(folder: &Path, task: usize, kind: &str) -> PathBuf {
    folder.join(format!("task-{task}.{kind}"))
}

pub fn read_orders(folder: &Path, task: usize) -> Result<Vec<(RunId, Order)>> {
    let path = file_of_task(folder, task, "orders");
    let read = || anyhow::Ok(fs::read_to_string(&path)?.lines().map(serde_json::from_str).collect::<Result<_, _>>()?);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The numbers of the batches, in order.
fn numbers_in(sweep_folder: &Path) -> BTreeSet<usize> {
    let entries = fs::read_dir(sweep_folder.join(BATCHES)).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

impl Batch {
    /// The tasks take the runs in turn, so that each has its share of the long ones.
    pub fn create(sweep_folder: &Path, orders: impl Iterator<Item = (RunId, Order)>, tasks: usize) -> Result<Batch> {
        let number = numbers_in(sweep_folder).last().map_or(1, |last| last + 1);
        let mut shares = vec![String::new(); tasks];
        for (index, order) in orders.enumerate() {
            shares[index % tasks] += &(serde_json::to_string(&order)? + "\n");
        }
        let folder = Batch::folder(sweep_folder, number)?;
        let write = || {
            fs::create_dir_all(&folder)?;
            (1..).zip(&shares).try_for_each(|(task, share)| fs::write(file_of_task(&folder, task, "orders"), share))
        };
        write().with_context(|| format!("cannot write into {}", folder.display()))?;
        Ok(Batch::open(folder))
    }

    /// Those of earlier calls that were not followed to their end.
    pub fn left_in(sweep_folder: &Path) -> Vec<Batch> {
        let folders =
            numbers_in(sweep_folder).into_iter().filter_map(|number| Batch::folder(sweep_folder, number).ok());
        folders.map(Batch::open).filter(|batch| batch.tasks() > 0).collect()
    }

    fn folder(sweep_folder: &Path, number: usize) -> io::Result<PathBuf> {
        std::path::absolute(sweep_folder.join(BATCHES).join(number.to_string()))
    }

    fn open(folder: PathBuf) -> Batch {
        let shares = (1..).map_while(|task| read_orders(&folder, task).ok());
        let tasks = shares.map(|orders| Task { open: orders.into_iter().map(|(run, _)| run).collect(), bytes_read: 0 });
        Batch { tasks: tasks.collect(), folder }
    }

    pub fn tasks(&self) -> usize {
        self.tasks.len()
    }

    pub fn job_file(&self) -> PathBuf {
        self.folder.join("job")
    }

    /// Its id, and after a semicolon its cluster if that is another.
    pub fn job(&self) -> Option<String> {
        let answer = fs::read_to_string(self.job_file()).ok()?;
        answer.lines().rfind(|line| line.starts_with(|it: char| it.is_ascii_digit())).map(|line| line.trim().to_owned())
    }

    pub fn new_outcomes(&mut self) -> Result<Vec<(RunId, RunOutcome)>> {
        let mut outcomes = Vec::new();
        for (number, task) in (1..).zip(&mut self.tasks).filter(|(_, task)| !task.open.is_empty()) {
            let path = file_of_task(&self.folder, number, "outcomes");
            let Ok(mut file) = File::open(&path) else { continue };
            let mut bytes = Vec::new();
            let read = file.seek(SeekFrom::Start(task.bytes_read)).and_then(|_| file.read_to_end(&mut bytes));
            read.with_context(|| format!("cannot read {}", path.display()))?;
            for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n")) {
                task.bytes_read += line.len() as u64;
                // A task that was killed and started again has left a piece of a line, and repeats its runs.
                outcomes.extend(serde_json::from_slice(line).ok().filter(|(run, _)| task.open.remove(run)));
            }
        }
        Ok(outcomes)
    }

    pub fn unfinished_tasks(&self) -> impl Iterator<Item = usize> {
        (1..=self.tasks()).filter(|task| !self.tasks[task - 1].open.is_empty())
    }

    /// Names the tasks that have ended without making all their runs.
    pub fn complaint(&self, job: &str, states: &[TaskState]) -> String {
        let mut lines = Vec::new();
        for (index, task) in self.unfinished_tasks().enumerate() {
            let state = states.iter().find(|it| it.task == task).map_or("ended", |it| &it.state);
            let (runs, log) = (self.tasks[task - 1].open.len(), file_of_task(&self.folder, task, "log"));
            let text = fs::read(&log).map(|bytes| last_lines(&String::from_utf8_lossy(&bytes)));
            let place = if text.is_ok() { format!("its log is {}", log.display()) } else { "it has no log".to_owned() };
            lines.push(format!("task {task} of Slurm's job {job} ({state}) left {runs} runs unmade; {place}"));
            let shown = text.ok().filter(|_| index < MOST_LOGS_SHOWN).unwrap_or_default();
            lines.extend(shown.lines().map(|line| format!("  {line}")));
        }
        lines.join("\n")
    }

    /// Leaves the logs.
    pub fn close(self) -> Result<()> {
        for (task, kind) in (1..=self.tasks()).flat_map(|task| [(task, "orders"), (task, "outcomes")]) {
            match fs::remove_file(file_of_task(&self.folder, task, kind)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
                _ => {}
            }
        }
        Ok(())
    }

    pub fn remove(&self) {
        // What stays does no harm, and the folder above stays as long as it has other batches.
        let _ = (fs::remove_dir_all(&self.folder), self.folder.parent().map(fs::remove_dir));
    }
}
