//! Slurm's commands, `sbatch` and `squeue`. No shell reads any text of the user's.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use wait_timeout::ChildExt;

use super::batch::Batch;
use super::state::TaskState;
use crate::study::brief::Brief;
use crate::study::process::last_lines;
use crate::study::request::Slurm;

/// Its arguments are `devs`, the batch's folder, and how many runs go at once if the user has said so.
const SCRIPT: &str = "#!/bin/sh
exec \"$1\" sweep --task \"$SLURM_ARRAY_TASK_ID\" --out \"$2\" --jobs \"${3:-${SLURM_CPUS_PER_TASK:-1}}\"
";
/// For an answer of Slurm's. `sbatch` would try for ever while the queue is full.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn submit(batch: &Batch, slurm: &Slurm, brief: &Brief) -> Result<()> {
    let script = batch.folder.join("task.sh");
    fs::write(&script, SCRIPT).with_context(|| format!("cannot write {}", script.display()))?;
    let mut command = Command::new("sbatch");
    // Of two options of one name, the later counts.
    command.arg(format!("--job-name=devs-{}", brief.plan.script)).args(&slurm.options);
    command.args(["--parsable", "--open-mode=append", &format!("--array=1-{}", batch.tasks())]);
    let folder = batch.folder.display().to_string();
    ensure!(
        !folder.contains('\\'),
        "Slurm cannot number the logs in {folder}, as it has a backslash; use another --out"
    );
    command.arg(format!("--output={}/task-%a.log", folder.replace('%', "%%")));
    command.arg(script).arg(brief.executable).arg(&batch.folder).args(brief.jobs.map(|jobs| jobs.to_string()));
    // It writes the job's id itself, so that a kill of the sweep cannot lose that.
    call(&mut command, File::create(batch.job_file())?).context("cannot submit the runs to Slurm")?;
    ensure!(batch.job().is_some(), "sbatch has not said what job it has made");
    Ok(())
}

/// There are none once Slurm has forgotten the job.
pub fn states(job: &str) -> Result<Vec<TaskState>> {
    let (id, cluster) = job.split_once(';').map_or((job, None), |(id, cluster)| (id, Some(cluster)));
    let mut command = Command::new("squeue");
    command.args(["--noheader", "--array", "--states=all", "--format=%K|%T|%r", &format!("--jobs={id}")]);
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    let mut answer = tempfile::tempfile()?;
    match call(&mut command, answer.try_clone()?) {
        Err(error) if error.to_string().contains("Invalid job id") => return Ok(Vec::new()),
        outcome => outcome.context("cannot ask Slurm about the runs")?,
    }
    let state = |line: &str| {
        let [task, state, reason] = line.trim().splitn(3, '|').collect::<Vec<_>>()[..] else { return None };
        // Tasks that were cancelled together have no number each.
        Some(TaskState { task: task.parse().unwrap_or(0), state: state.to_owned(), reason: reason.to_owned() })
    };
    Ok(text_of(&mut answer)?.lines().filter_map(state).collect())
}

pub fn in_words(job: &str, states: &[TaskState]) -> String {
    let waiting: Vec<_> = states.iter().filter(|it| it.state == "PENDING").collect();
    let running = states.iter().filter(|it| !it.has_ended()).count() - waiting.len();
    let waiting = waiting.first().map(|first| format!(", {} waiting ({})", waiting.len(), first.reason));
    format!("job {job}: {running} tasks running{}", waiting.unwrap_or_default())
}

fn call(command: &mut Command, output: File) -> Result<()> {
    let (name, mut errors) = (command.get_program().display().to_string(), tempfile::tempfile()?);
    let started = command.stdin(Stdio::null()).stdout(output).stderr(errors.try_clone()?).spawn();
    let mut child = started.map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!("{name} is not on the PATH; --slurm works on a machine that can submit jobs"),
        _ => anyhow!("cannot start {name}: {error}"),
    })?;
    let status = child.wait_timeout(PATIENCE)?;
    if status.is_none() {
        child.kill().and_then(|()| child.wait())?;
    }
    let said = last_lines(&text_of(&mut errors)?);
    match status {
        Some(status) if status.success() => Ok(()),
        Some(status) if said.is_empty() => bail!("{name} ended with {status}"),
        Some(_) => bail!("{said}"),
        None => bail!("{name} has not answered in {} s\n{said}", PATIENCE.as_secs()),
    }
}

fn text_of(file: &mut File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
