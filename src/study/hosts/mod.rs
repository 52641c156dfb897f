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

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::Scope;

use anyhow::Result;

use self::attendant::{Attendant, News};
use self::bundle::Bundle;
use self::list::Login;
use self::queue::Queue;
pub use self::worker::work;
use super::brief::Brief;
use super::crew::Crew;
use super::plan::RunId;
use super::process::POLL;
use super::program::Program;
use super::recorder::Recorder;
use super::run::RunOutcome;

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

    /// Its threads end once the brief says so.
    pub fn crew<'scope, 'a>(&'a self, brief: &'a Brief<'a>, scope: &'scope Scope<'scope, 'a>) -> HostCrew<'scope, 'a> {
        let hosts = self.logins.len();
        let queue = Arc::new(Mutex::new(Queue::new(hosts)));
        let (sender, news) = mpsc::channel();
        HostCrew { cluster: self, brief, scope, queue, sender, news, has_started: false, complaints: vec![None; hosts] }
    }
}

pub struct HostCrew<'scope, 'a> {
    cluster: &'a Cluster,
    brief: &'a Brief<'a>,
    scope: &'scope Scope<'scope, 'a>,
    queue: Arc<Mutex<Queue>>,
    sender: Sender<News>,
    news: Receiver<News>,
    has_started: bool,
    /// The latest of each host.
    complaints: Vec<Option<String>>,
}

impl HostCrew<'_, '_> {
    fn start(&mut self, recorder: &mut Recorder) -> Result<()> {
        connection::check_installed()?;
        let Cluster { logins, bundle, warning } = self.cluster;
        if let Some(warning) = warning {
            recorder.warn_once(warning.clone());
        }
        for (host, login) in logins.iter().enumerate() {
            let (queue, news) = (self.queue.clone(), self.sender.clone());
            let attendant = Attendant { host, login, brief: self.brief, bundle, queue, news };
            self.scope.spawn(move || attendant.attend());
        }
        self.has_started = true;
        Ok(())
    }

    fn hear(&mut self, news: News, recorder: &mut Recorder) -> Result<()> {
        match news {
            News::Ended(run, outcome) => recorder.record(run, outcome),
            News::HostFailed { host, complaint } => {
                recorder.warn_once(format!("warning: {}", complaint.replace('\n', "\n  ")));
                self.complaints[host] = Some(complaint);
                Ok(())
            }
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().expect("no thread has panicked")
    }
}

impl Crew for HostCrew<'_, '_> {
    fn make_runs(&mut self, runs: &[RunId], recorder: &mut Recorder) -> Result<()> {
        self.queue().add_runs(runs);
        if !self.has_started {
            self.start(recorder)?;
        }
        // News is sent while the queue is locked, so all of it has come by the time that the queue is over.
        let unmade = loop {
            let unmade = self.queue().take_unmade();
            let is_over = unmade.is_some() || self.brief.should_stop();
            while let Ok(news) = self.news.try_recv() {
                self.hear(news, recorder)?;
            }
            if is_over {
                break unmade.unwrap_or_default();
            }
            if !self.queue().is_over()
                && let Ok(news) = self.news.recv_timeout(POLL)
            {
                self.hear(news, recorder)?;
            }
        };
        let complaints: Vec<_> = self.complaints.iter().flatten().take(MOST_HOSTS_QUOTED).cloned().collect();
        let complaints = complaints.join("\n");
        for (run, last_loss) in unmade {
            let why = format!("no host could make it\n{}", last_loss.as_ref().unwrap_or(&complaints));
            recorder.record(run, RunOutcome::Lost(why))?;
        }
        Ok(())
    }
}
