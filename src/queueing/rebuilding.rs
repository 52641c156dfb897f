//! Makes a scheduler's lines and timers anew from its processes: for a stored one, a copy, or another clock.

use std::collections::BTreeSet;

use super::timers::{Timer, Timers};
use super::{Host, Id, Process, Scheduler, Standing, Wait};

/// All that a scheduler knows between two instants. A process is known by its index here.
pub struct Contents<H: Host> {
    pub now: f64,
    pub started: u64,
    pub tickets: u64,
    /// In the order of their numbers.
    pub processes: Vec<Process<H>>,
    /// Each with its process and its ticket.
    pub interrupts: Vec<(Id, u64, H::Value)>,
}

/// Is shown all that a scheduler holds of its host's, and may change it.
pub trait Replacer<H: Host> {
    fn value(&mut self, value: &mut H::Value);
    fn body(&mut self, body: &mut H::Body);
    fn resource(&mut self, resource: &mut H::Resource);
    fn store(&mut self, store: &mut H::Store);
}

impl<H: Host> Contents<H> {
    /// Whether a scheduler can have come to this.
    fn is_consistent(&self) -> bool {
        let (is_process, is_time) = (|id: Id| (id as usize) < self.processes.len(), |time: f64| time >= self.now);
        let mut tickets = BTreeSet::new();
        let mut is_new = |ticket: u64| (1..=self.tickets).contains(&ticket) && tickets.insert(ticket);
        let is_sound = |process: &Process<H>| {
            let is_request = matches!(process.wait, Wait::Request { .. });
            let requests = process.holdings.iter().filter(|holding| holding.standing == Standing::Requested);
            let is_wait_sound = match process.wait {
                Wait::None => false,
                Wait::Delay { end, whole } => is_time(end) && whole >= 0.0,
                Wait::Suspended { rest, whole } => rest >= 0.0 && whole >= 0.0 && process.awaited_holding().is_some(),
                Wait::Until { end } => is_time(end),
                Wait::Request { since, patience_end } => since <= self.now && is_time(patience_end),
                Wait::Put { amount, .. } | Wait::Get { amount, .. } => amount >= 0.0,
                Wait::Join(other) => is_process(other),
                Wait::Ready | Wait::Test => true,
            };
            is_wait_sound
                && (1..=self.started).contains(&process.number)
                && requests.map(|request| request.ticket).eq(is_request.then_some(process.ticket))
                && if is_request {
                    process.holdings.last().is_some_and(|last| last.ticket == process.ticket)
                } else {
                    is_new(process.ticket)
                }
                && process.holdings.is_sorted_by_key(|holding| holding.ticket)
                && process
                    .holdings
                    .iter()
                    .all(|it| is_new(it.ticket) && (it.standing == Standing::Requested || is_new(it.grant_ticket)))
                && process.scopes.is_sorted_by_key(|scope| scope.ticket)
                && process.scopes.iter().all(|scope| is_new(scope.ticket) && is_time(scope.end))
        };
        (0.0..f64::INFINITY).contains(&self.now)
            && self.processes.iter().all(is_sound)
            && self.interrupts.iter().all(|&(id, ticket, _)| is_process(id) && is_new(ticket))
    }
}

impl<H: Host> Scheduler<H> {
    pub fn contents(&self) -> Contents<H> {
        let mut ids: Vec<_> = self.processes().map(|(id, _)| id).collect();
        ids.sort_by_key(|&id| self.process(id).number);
        let index_of =
            |id: Id| ids.partition_point(|&other| self.process(other).number < self.process(id).number) as Id;
        let renumbered = |&id: &Id| {
            let mut process = self.process(id).clone();
            if let Wait::Join(other) = &mut process.wait {
                *other = index_of(*other);
            }
            process
        };
        let mut interrupts: Vec<_> =
            self.interrupts.iter().map(|(&(id, ticket), &cause)| (index_of(id), ticket, cause)).collect();
        interrupts.sort_by_key(|&(_, ticket, _)| ticket);
        let processes = ids.iter().map(renumbered).collect();
        Contents { now: self.now, started: self.started, tickets: self.tickets, processes, interrupts }
    }

    /// No process may have used the resources and the stores yet. Gives `None` if the contents contradict themselves.
    pub fn from_contents(host: H, contents: Contents<H>) -> Option<Scheduler<H>> {
        contents.is_consistent().then_some(())?;
        let Contents { now, started, tickets, processes, interrupts } = contents;
        let interrupts = interrupts.into_iter().map(|(id, ticket, cause)| ((id, ticket), cause)).collect();
        let mut scheduler = Scheduler { started, tickets, processes, interrupts, ..Scheduler::new(host, now) };
        (0..scheduler.processes.len() as Id).for_each(|id| scheduler.enter_lines(id));
        scheduler.ready.make_contiguous().sort_by_key(|&id| scheduler.processes[id as usize].ticket);
        scheduler.set_timers();
        Some(scheduler)
    }

    fn enter_lines(&mut self, id: Id) {
        let Process { wait, ticket, .. } = *self.process(id);
        match wait {
            Wait::Ready => self.ready.push_back(id),
            Wait::Put { store, .. } => drop(store.borrow_mut().putters.insert(ticket, id)),
            Wait::Get { store, .. } => drop(store.borrow_mut().getters.insert(ticket, id)),
            Wait::Join(other) => drop(self.joiners.insert((other, ticket), id)),
            Wait::Test => drop(self.testers.insert(ticket, id)),
            _ => {}
        }
        for holding in self.process(id).holdings.clone() {
            self.holding_count += 1;
            self.follow_schedule(holding.resource);
            let mut state = holding.resource.borrow_mut();
            match holding.standing {
                Standing::Requested => state.in_room += 1,
                Standing::Preempted => self.processes[id as usize].preempted += 1,
                Standing::Granted => state.in_use += u64::from(holding.amount),
                Standing::Released => continue,
            }
            if holding.standing != Standing::Granted {
                state.line.insert(holding.rank(), id);
            } else if state.preemption.is_some() {
                state.holders.insert(holding.grant_rank(), (id, holding.ticket));
            }
            if state.capacity_lasts.end.is_finite() {
                self.watch_schedule(holding.resource, &state);
            }
        }
    }

    fn set_timers(&mut self) {
        (self.wake_ups, self.deadlines) = (Timers::default(), Timers::default());
        for id in 0..self.processes.len() as Id {
            let Process { wait, ticket, .. } = *self.process(id);
            match wait {
                Wait::Delay { end, .. } | Wait::Until { end } => self.add_wake_up(Timer::new(end, ticket, id)),
                Wait::Request { patience_end, .. } => self.add_deadline(Timer::new(patience_end, ticket, id)),
                _ => {}
            }
            for scope in self.process(id).scopes.clone() {
                self.add_deadline(Timer::new(scope.end, scope.ticket, id));
            }
        }
    }

    /// Goes on under another clock, on which the time `from` is `to`. Durations keep what is left of them, while
    /// schedules and the waits until a time go by the new clock.
    pub fn change_clock(&mut self, context: &H::Context, from: f64, to: f64) {
        let moved = |time: &mut f64| *time = to + (*time - from);
        let moved_end = |end: &mut f64| *end = to + (*end - from).max(0.0);
        let mut resources = Vec::new();
        for process in &mut self.processes {
            match &mut process.wait {
                Wait::Delay { end, .. } => moved_end(end),
                Wait::Until { end } => *end = end.max(to),
                Wait::Request { since, patience_end } => {
                    moved(since);
                    moved_end(patience_end);
                }
                _ => {}
            }
            process.scopes.iter_mut().for_each(|scope| moved_end(&mut scope.end));
            resources.extend(process.holdings.iter().map(|holding| holding.resource));
        }
        self.now = to;
        self.set_timers();
        self.shifts.clear();
        resources.into_iter().for_each(|resource| self.adapt_to_capacity(context, resource));
    }

    pub fn replace(&mut self, replacer: &mut impl Replacer<H>) {
        for process in self.processes.iter_mut().filter(|process| process.number > 0) {
            replacer.value(&mut process.value);
            replacer.body(&mut process.body);
            process.holdings.iter_mut().for_each(|holding| replacer.resource(&mut holding.resource));
            if let Wait::Put { store, .. } | Wait::Get { store, .. } = &mut process.wait {
                replacer.store(store);
            }
        }
        self.interrupts.values_mut().for_each(|cause| replacer.value(cause));
        self.shifts.values_mut().for_each(|resource| replacer.resource(resource));
    }
}
