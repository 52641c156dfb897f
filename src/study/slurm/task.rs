//! One task of a job array, `devs sweep --task`: makes its share of a batch's runs.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use anyhow::{Context, Result};

use super::batch::{file_of_task, read_orders};
use crate::study::launcher::Launcher;
use crate::study::run::RunOutcome;

pub fn work(executable: &Path, folder: &Path, task: usize, jobs: usize, stop: &AtomicBool) -> Result<()> {
    let orders = Mutex::new(read_orders(folder, task)?.into_iter());
    let path = file_of_task(folder, task, "outcomes");
    let failure = || format!("cannot write {}", path.display());
    let file = Mutex::new(File::options().create(true).append(true).open(&path).with_context(failure)?);
    let write = |line: String| {
        file.lock().expect("no thread has panicked").write_all((line + "\n").as_bytes()).with_context(failure)
    };
    // An earlier attempt may have ended in the middle of a line.
    write(String::new())?;

    let should_stop = || stop.load(Ordering::SeqCst);
    let next_order = || orders.lock().expect("no thread has panicked").next().filter(|_| !should_stop());
    let make_runs = || {
        let mut launcher = Launcher::new(executable);
        while let Some((run, order)) = next_order() {
            match launcher.run(&order, &should_stop).context("cannot start a run")? {
                // Slurm signals all the processes of a task that it ends, in any order.
                RunOutcome::Lost(why) => writeln!(std::io::stderr(), "devs {}: {why}", order.words.join(" "))?,
                outcome => write(serde_json::to_string(&(run, outcome))?)?,
            }
        }
        Ok(())
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..jobs).map(|_| scope.spawn(make_runs)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().expect("it has not panicked"))
    })
}
