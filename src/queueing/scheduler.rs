//! Whose turn it is; and the waits for a time, for a test and for another process.
//!
//! The methods that take no process act for the one that has its turn.

use std::collections::{BTreeMap, VecDeque};

use ordered_float::OrderedFloat;

use super::timers::{Timer, Timers};
use super::{Holding, Host, Id, Process, Scope, Standing, Wait};

#[derive(Clone)]
pub struct Scheduler<H: Host> {
    pub host: H,
    pub(super) now: f64,
    pub(super) processes: Vec<Process<H>>,
    pub(super) free: Vec<Id>,
    pub(super) running: Id,
    /// How many processes have started, and how many tickets have been given out.
    pub(super) started: u64,
    pub(super) tickets: u64,
    /// The holdings of all its processes.
    pub(super) holding_count: usize,
    /// The wake-ups that were made at this instant for this instant. Those of `wake_ups` that are due are older.
    pub(super) ready: VecDeque<Id>,
    pub(super) wake_ups: Timers,
    pub(super) deadlines: Timers,
    /// Those that wait for a test, by ticket, and the ticket of the last whose test has failed since the last turn.
    pub(super) testers: BTreeMap<u64, Id>,
    pub(super) last_tested: u64,
    /// By the process that is awaited or interrupted, and by ticket.
    pub(super) joiners: BTreeMap<(Id, u64), Id>,
    pub(super) interrupts: BTreeMap<(Id, u64), H::Value>,
    /// The changes of capacity that matter to some process, by time and by the number of the resource.
    pub(super) shifts: BTreeMap<(OrderedFloat<f64>, u64), H::Resource>,
}

pub enum Turn {
    /// The process goes on where it waited. If that is for a test, it tries the test.
    GoOn,
    /// It goes on where the scope says.
    BrokenOff(Scope),
}

/// Whether a wake-up is still that of its process.
#[inline]
fn is_awaited<H: Host>(processes: &[Process<H>]) -> impl Fn(Timer) -> bool {
    |timer| processes[timer.id as usize].ticket == timer.ticket
}

impl<H: Host> Scheduler<H> {
    pub fn new(host: H, now: f64) -> Scheduler<H> {
        let (processes, free, ready, wake_ups, deadlines, testers, joiners, interrupts, shifts) = Default::default();
        Scheduler {
            host,
            now,
            processes,
            free,
            running: 0,
            started: 0,
            tickets: 0,
            holding_count: 0,
            ready,
            wake_ups,
            deadlines,
            testers,
            last_tested: 0,
            joiners,
            interrupts,
            shifts,
        }
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// How many processes there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.processes.len() - self.free.len()
    }

    pub fn holding_count(&self) -> usize {
        self.holding_count
    }

    pub fn interrupts_waiting(&self) -> usize {
        self.interrupts.len()
    }

    /// About how much memory it takes, without what the processes' bodies own.
    pub fn bytes(&self) -> usize {
        let further_holdings = self.processes.iter().filter(|process| process.holdings.spilled());
        let room: usize = further_holdings.map(|process| process.holdings.capacity()).sum();
        let holdings = room * size_of::<Holding<H::Resource>>();
        size_of_val(&self.processes[..]) + holdings + self.wake_ups.bytes() + self.deadlines.bytes()
    }

    /// All, in no order.
    pub fn processes(&self) -> impl Iterator<Item = (Id, &Process<H>)> {
        (0..).zip(&self.processes).filter(|(_, process)| process.number > 0)
    }

    #[inline]
    pub fn process(&self, id: Id) -> &Process<H> {
        &self.processes[id as usize]
    }

    #[inline]
    pub fn process_mut(&mut self, id: Id) -> &mut Process<H> {
        &mut self.processes[id as usize]
    }

    /// The one that has its turn, or had it last.
    #[inline]
    pub fn running(&self) -> Id {
        self.running
    }

    #[inline]
    pub fn running_mut(&mut self) -> &mut Process<H> {
        &mut self.processes[self.running as usize]
    }

    pub fn has_testers(&self) -> bool {
        !self.testers.is_empty()
    }

    #[inline]
    pub(super) fn new_ticket(&mut self) -> u64 {
        self.tickets += 1;
        self.tickets
    }

    /// Moves on to a time that is not after [`Self::next_time`]. Capacities change before anything else happens there.
    #[inline(always)]
    pub fn advance(&mut self, context: &H::Context, now: f64) {
        (self.now, self.last_tested) = (now, 0);
        if !self.shifts.is_empty() {
            self.change_shifts(context);
        }
    }

    /// When somebody next has a turn, or a capacity changes.
    #[inline(always)]
    pub fn next_time(&mut self) -> f64 {
        if !self.ready.is_empty() {
            return self.now;
        }
        let (wake_up, deadline) = (self.wake_ups.next_time(is_awaited(&self.processes)), self.next_deadline());
        let next = if deadline < wake_up { deadline } else { wake_up };
        if self.shifts.is_empty() { next } else { self.shifts.keys().take(1).fold(next, |next, key| next.min(*key.0)) }
    }

    /// `None` when the instant is over.
    #[inline(always)]
    pub fn next_turn(&mut self, context: &H::Context) -> Option<Turn> {
        let due = self.wake_ups.take_due(self.now, is_awaited(&self.processes));
        if let Some(id) = due.map(|timer| timer.id).or_else(|| self.ready.pop_front()) {
            self.begin_turn(id);
            return Some(Turn::GoOn);
        }
        if self.has_testers() && self.choose_tester() { Some(Turn::GoOn) } else { self.take_deadline(context) }
    }

    /// Returns whether one is left to try its test.
    #[inline(never)]
    fn choose_tester(&mut self) -> bool {
        let next = self.testers.range(self.last_tested + 1..).next();
        next.inspect(|&(&ticket, &id)| (self.running, self.last_tested) = (id, ticket)).is_some()
    }

    #[inline(always)]
    pub(super) fn begin_turn(&mut self, id: Id) {
        (self.running, self.last_tested) = (id, 0);
        let process = self.running_mut();
        (process.wait, process.ticket) = (Wait::None, 0);
    }

    /// Gives the wait its ticket.
    #[inline(always)]
    pub(super) fn begin_wait(&mut self, id: Id, wait: Wait<H::Store>) -> u64 {
        let ticket = self.new_ticket();
        let process = &mut self.processes[id as usize];
        (process.wait, process.ticket) = (wait, ticket);
        ticket
    }

    #[inline]
    pub(super) fn wake(&mut self, id: Id, value: H::Value) {
        self.begin_wait(id, Wait::Ready);
        self.processes[id as usize].value = value;
        self.ready.push_back(id);
    }

    #[inline(always)]
    pub(super) fn wake_at(&mut self, id: Id, end: f64, wait: Wait<H::Store>) {
        if end <= self.now {
            return self.wake(id, H::MET);
        }
        let ticket = self.begin_wait(id, wait);
        self.processes[id as usize].value = H::MET;
        self.add_wake_up(Timer::new(end, ticket, id));
    }

    #[inline(always)]
    pub(super) fn add_wake_up(&mut self, timer: Timer) {
        self.wake_ups.add(timer, is_awaited(&self.processes));
    }

    /// The new process has a wake-up at this instant.
    #[inline]
    pub fn spawn(&mut self, body: H::Body) -> Id {
        self.started += 1;
        let id = match self.free.pop() {
            Some(id) => {
                let process = &mut self.processes[id as usize];
                (process.number, process.body) = (self.started, body);
                id
            }
            None => {
                self.processes.push(Process::new(self.started, body));
                (self.processes.len() - 1) as Id
            }
        };
        self.wake(id, H::MET);
        id
    }

    /// Fails with a holding that the process still has.
    #[inline]
    pub fn end(&mut self, value: H::Value) -> Result<(), Holding<H::Resource>> {
        let (id, process) = (self.running, &mut self.processes[self.running as usize]);
        if let Some(&holding) = process.holdings.iter().find(|holding| holding.standing != Standing::Released) {
            return Err(holding);
        }
        process.number = 0;
        self.holding_count -= process.holdings.len();
        process.holdings.clear();
        process.scopes.clear();
        self.free.push(id);
        if !self.joiners.is_empty() || !self.interrupts.is_empty() {
            let own = (id, 0)..(id + 1, 0);
            self.interrupts.extract_if(own.clone(), |_, _| true).for_each(drop);
            let joiners: Vec<_> = self.joiners.extract_if(own, |_, _| true).collect();
            joiners.into_iter().for_each(|(_, joiner)| self.wake(joiner, value));
        }
        Ok(())
    }

    #[inline(always)]
    pub fn wait(&mut self, duration: f64) {
        let (id, end) = (self.running, self.host.time_after(self.now, duration));
        if self.running_mut().preempted > 0 && end > self.now {
            self.begin_wait(id, Wait::Suspended { rest: duration, whole: duration });
        } else {
            self.wake_at(id, end, Wait::Delay { end, whole: duration });
        }
    }

    pub fn wait_until(&mut self, end: f64) {
        self.wake_at(self.running, end, Wait::Until { end });
    }

    /// The process has tried its test, for the first time or again. Unless that holds, it waits, and keeps its place.
    pub fn wait_for(&mut self, holds: bool) {
        let Process { wait, ticket, .. } = *self.running_mut();
        match (wait, holds) {
            (Wait::Test, true) => {
                self.testers.remove(&ticket);
                self.begin_turn(self.running);
            }
            (Wait::None, false) => {
                let ticket = self.begin_wait(self.running, Wait::Test);
                self.testers.insert(ticket, self.running);
            }
            _ => {}
        }
    }

    pub fn join(&mut self, other: Id) {
        let ticket = self.begin_wait(self.running, Wait::Join(other));
        self.joiners.insert((other, ticket), self.running);
    }
}
