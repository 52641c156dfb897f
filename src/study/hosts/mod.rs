//! Makes runs on other machines.
//!
//! For each login of the host file (`list`), GNU parallel starts one `devs sweep --worker` over SSH (`connection`). The
//! `worker` gets the program's files once (`bundle`), and then a run whenever it has room for one (`protocol`). A thread
//! for each host (`attendant`) takes those runs from one `queue`, and puts back what the host loses. So a host gets no run
//! before it has answered, and a dead one holds nothing up.

mod attendant;
mod bundle;
mod connection;
mod list;
mod protocol;
mod queue;
mod worker;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use anyhow::Result;

use self::attendant::{Attendant, News, Shared};
use self::bundle::Bundle;
use self::list::Login;
use self::queue::Queue;
pub use self::worker::work;
use super::plan::{Plan, RunId};
use super::program::Program;
use super::recorder::Recorder;
use super::run::{Launcher, RunOutcome};

/// The report of a run that no host could make quotes no more hosts than these.
const MOST_HOSTS_QUOTED: usize = 3;

pub struct Cluster {
    logins: Vec<Login>,
    bundle: Arc<Bundle>,
    warning: Option<String>,
}

impl Cluster {
    pub fn new(host_file: &Path, program: &Program) -> Result<Cluster> {
        let logins = list::read(host_file)?;
        let (bundle, warning) = Bundle::gather(program, host_file)?;
        Ok(Cluster { logins, bundle: Arc::new(bundle), warning })
    }

    pub fn make_runs(
        &self,
        launcher: &Launcher,
        plan: &Plan,
        runs: &[RunId],
        jobs: Option<NonZeroUsize>,
        recorder: &mut Recorder,
        stop: &AtomicBool,
    ) -> Result<()> {
        if runs.is_empty() {
            return Ok(());
        }
        connection::check_installed()?;
        if let Some(warning) = &self.warning {
            recorder.warn_once(warning.clone());
        }
        let queue = Mutex::new(Queue::new(runs, self.logins.len()));
        let has_failed = AtomicBool::new(false);
        let should_stop = &|| stop.load(Ordering::SeqCst) || has_failed.load(Ordering::SeqCst);
        let shared = Shared { launcher, plan, bundle: &self.bundle, jobs, queue: &queue, should_stop };

        let mut complaints = vec![None; self.logins.len()];
        thread::scope(|scope| {
            let (sender, all_news) = mpsc::channel();
            for (host, login) in self.logins.iter().enumerate() {
                let attendant = Attendant { host, login, shared: &shared, news: sender.clone() };
                scope.spawn(move || attendant.attend());
            }
            drop(sender);
            let hear = |news| match news {
                News::Ended(run, outcome) => recorder.record(run, outcome),
                News::HostFailed { host, complaint } => {
                    recorder.warn_once(format!("warning: {}", complaint.replace('\n', "\n  ")));
                    complaints[host] = Some(complaint);
                    Ok(())
                }
            };
            all_news.into_iter().try_for_each(hear).inspect_err(|_| has_failed.store(true, Ordering::SeqCst))
        })?;

        let complaints: Vec<_> = complaints.into_iter().flatten().take(MOST_HOSTS_QUOTED).collect();
        let complaints = complaints.join("\n");
        for (run, last_loss) in queue.into_inner().expect("no thread has panicked").into_unmade() {
            let why = format!("no host could make it\n{}", last_loss.as_ref().unwrap_or(&complaints));
            recorder.record(run, RunOutcome::Lost(why))?;
        }
        Ok(())
    }
}
