//! Keeps one host busy: connects, hands it runs from the queue, and connects again if it fails.

use std::collections::BTreeSet;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::bundle::Bundle;
use super::connection::Connection;
use super::list::Login;
use super::protocol::{Job, Reply};
use super::queue::{HostState, Queue};
use crate::study::brief::Brief;
use crate::study::plan::RunId;
use crate::study::process::POLL;
use crate::study::run::RunOutcome;

/// A host is down after so many failures with no finished run between them.
const MOST_FAILURES: usize = 3;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);
/// A host that has worked before may come back while the others go on.
const PAUSE_WHILE_DOWN: Duration = Duration::from_secs(60);
/// The next round of a decision waits this long for a host to notice it.
const PAUSE_WHILE_IDLE: Duration = Duration::from_millis(5);

pub enum News {
    /// The run has succeeded, or its program has failed.
    Ended(RunId, RunOutcome),
    HostFailed {
        host: usize,
        complaint: String,
    },
}

pub struct Attendant<'a> {
    pub host: usize,
    pub login: &'a Login,
    pub brief: &'a Brief<'a>,
    pub bundle: &'a Arc<Bundle>,
    pub queue: Arc<Mutex<Queue>>,
    pub news: Sender<News>,
}

/// How one connection has gone.
#[derive(Default)]
struct Session {
    /// How many runs it takes at once. None until the worker is ready.
    slots: usize,
    under_way: BTreeSet<RunId>,
    has_finished_a_run: bool,
    has_gone_silent: bool,
}

impl Attendant<'_> {
    pub fn attend(&self) {
        let mut failures = 0;
        let mut has_worked = false;
        while !self.brief.should_stop() {
            let mut session = Session::default();
            let Err(why) = self.connect(&mut session) else { return };
            has_worked |= session.has_finished_a_run;
            failures = if session.has_finished_a_run { 1 } else { failures + 1 };
            // Each silence has cost a long wait.
            let is_down = failures >= MOST_FAILURES || (session.has_gone_silent && !session.has_finished_a_run);
            self.give_up(session, if is_down { HostState::Down } else { HostState::Connecting }, &why);
            if is_down && !has_worked {
                return;
            }
            self.pause(if is_down { PAUSE_WHILE_DOWN } else { PAUSE_AFTER_FAILURE });
        }
    }

    /// Uses one connection until the sweep is over. An error is in the host's own words, if it has said any.
    fn connect(&self, session: &mut Session) -> Result<(), String> {
        let opened = Connection::open(self.login, self.brief.executable, self.bundle);
        let mut connection = opened.map_err(|error| format!("{error:#}"))?;
        let served = self.serve(&mut connection, session);
        session.has_gone_silent = connection.is_silent();
        let printed = connection.close();
        served.map_err(|error| format!("{error}\n{printed}").trim_end().to_owned())
    }

    fn serve(&self, connection: &mut Connection, session: &mut Session) -> Result<()> {
        let Brief { plan, jobs, timeout, .. } = self.brief;
        while !self.brief.should_stop() {
            let has_room = session.under_way.len() < session.slots;
            match connection.receive(if has_room { PAUSE_WHILE_IDLE } else { POLL })? {
                Some(Reply::Ready { cores }) => {
                    session.slots = self.login.slots(*jobs, cores);
                    self.queue().set_state(self.host, HostState::Ready);
                }
                Some(Reply::Ended(run, outcome)) => self.settle(session, run, outcome),
                Some(Reply::Alive) | None => {}
            }
            while session.under_way.len() < session.slots {
                let Some(run) = self.queue().take(self.host) else { break };
                session.under_way.insert(run);
                connection.send(Job { run, arguments: plan.arguments(run), timeout: *timeout });
            }
        }
        Ok(())
    }

    fn settle(&self, session: &mut Session, run: RunId, outcome: RunOutcome) {
        if !session.under_way.remove(&run) {
            return;
        }
        let mut queue = self.queue();
        if let RunOutcome::Lost(why) = outcome {
            queue.lose(run, self.host, self.complaint(&why));
        } else {
            session.has_finished_a_run = true;
            queue.finish(run);
            self.tell(News::Ended(run, outcome));
        }
    }

    /// Returns the runs of a connection that has failed to the queue.
    fn give_up(&self, session: Session, state: HostState, why: &str) {
        let complaint = self.complaint(why);
        let mut queue = self.queue();
        queue.set_state(self.host, state);
        for run in session.under_way {
            // While a host makes progress, its lapses cost no attempts.
            if session.has_finished_a_run {
                queue.put_back(run);
            } else {
                queue.lose(run, self.host, complaint.clone());
            }
        }
        self.tell(News::HostFailed { host: self.host, complaint });
    }

    fn complaint(&self, why: &str) -> String {
        format!("host {}: {why}", self.login.name())
    }

    fn pause(&self, duration: Duration) {
        let start = Instant::now();
        while start.elapsed() < duration && !self.brief.should_stop() {
            thread::sleep(POLL);
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().expect("no thread has panicked")
    }

    fn tell(&self, news: News) {
        // Nobody listens once the sweep has failed.
        let _ = self.news.send(news);
    }
}
