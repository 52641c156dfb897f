//! The far end of a connection, `devs sweep --worker`: makes each job that arrives, in a fresh copy of the bundle.
//!
//! One thread reads the input and one waits for each run. They all report to the main loop, which alone writes replies.

use std::fs;
use std::io::{BufRead, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::bundle::{Bundle, below};
use super::protocol::{self, Job, Reply};
use crate::study::launcher::Launcher;
use crate::study::local::cores;
use crate::study::process::POLL;
use crate::study::run::{Order, RunOutcome, command_line};

const HEARTBEAT: Duration = Duration::from_secs(5);

enum Event {
    Start(Arc<Bundle>, Job),
    Send(Reply),
    /// The input has ended, or this machine cannot go on.
    Quit(Result<()>),
}

/// Works until the input ends or `stop` is set. Then it ends the runs under way, and removes their files.
pub fn work(
    executable: &Path,
    input: impl BufRead + Send + 'static,
    mut output: impl Write,
    stop: &AtomicBool,
) -> Result<()> {
    let (sender, events) = mpsc::channel();
    let reader = sender.clone();
    // A read cannot be interrupted, so nobody waits for this thread.
    thread::spawn(move || reader.send(Event::Quit(read_jobs(input, &reader))).is_ok());

    let is_quitting = AtomicBool::new(false);
    let idle_launchers = Mutex::new(Vec::new());
    let idle_launchers = || idle_launchers.lock().expect("no thread has panicked");
    let start = |bundle: Arc<Bundle>, job: Job| {
        let mut launcher = idle_launchers().pop().unwrap_or_else(|| Launcher::new(executable));
        let outcome = make_run(&mut launcher, &bundle, &job, &|| is_quitting.load(Ordering::SeqCst));
        idle_launchers().push(launcher);
        let event = match outcome {
            Ok(outcome) => Event::Send(Reply::Ended(job.run, outcome)),
            Err(error) => Event::Quit(Err(error.context("cannot start a run"))),
        };
        sender.send(event).expect("the receiver outlives the runs");
    };
    thread::scope(|scope| {
        let mut serve = || {
            let mut last_heartbeat = Instant::now();
            while !stop.load(Ordering::SeqCst) {
                match events.recv_timeout(POLL) {
                    Ok(Event::Start(bundle, job)) => drop(scope.spawn(|| start(bundle, job))),
                    Ok(Event::Send(reply)) => protocol::write_reply(&mut output, &reply)?,
                    Ok(Event::Quit(result)) => return result,
                    Err(_) => {}
                }
                if last_heartbeat.elapsed() >= HEARTBEAT {
                    protocol::write_reply(&mut output, &Reply::Alive)?;
                    last_heartbeat = Instant::now();
                }
            }
            Ok(())
        };
        let result = serve();
        is_quitting.store(true, Ordering::SeqCst);
        result
    })
}

fn read_jobs(mut input: impl BufRead, events: &Sender<Event>) -> Result<()> {
    let bundle = Arc::new(protocol::read_bundle(&mut input)?);
    // Nobody listens once the worker is quitting.
    let _ = events.send(Event::Send(Reply::Ready { cores: cores().get() }));
    for line in input.lines() {
        let _ = events.send(Event::Start(bundle.clone(), protocol::parse_job(&line?)?));
    }
    Ok(())
}

fn make_run(launcher: &mut Launcher, bundle: &Bundle, job: &Job, should_stop: &dyn Fn() -> bool) -> Result<RunOutcome> {
    let scratch = tempfile::tempdir()?;
    // A run reports the files that it read with links resolved.
    let root = fs::canonicalize(scratch.path())?;
    bundle.unpack(&root).with_context(|| format!("cannot write into {}", root.display()))?;

    let working_folder = below(&root, &bundle.working_folder);
    let script = bundle.script.in_copy(&root, &working_folder);
    let base = bundle.base.as_ref().map(|base| base.in_copy(&root, &working_folder));
    let words = command_line(&script, base.as_deref(), &job.arguments);
    let order = Order { words, working_folder: Some(working_folder.into()), timeout: job.timeout };
    let mut outcome = launcher.run(&order, should_stop)?;
    remove_root(&mut outcome, &root.display().to_string());
    Ok(outcome)
}

/// Turns the paths of the copy into those of the sweep's machine.
fn remove_root(outcome: &mut RunOutcome, root: &str) {
    let restore = |text: &mut String| *text = text.replace(root, "");
    match outcome {
        RunOutcome::Succeeded { findings, warnings } => {
            findings.rename_files(|path| path.strip_prefix(root).unwrap_or(path).to_owned());
            findings.results.iter_mut().for_each(|(_, value)| restore(value));
            warnings.iter_mut().for_each(restore);
        }
        RunOutcome::Failed(why) | RunOutcome::Lost(why) => restore(why),
    }
}
