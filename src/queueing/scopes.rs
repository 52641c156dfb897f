//! Deadlines and interrupts, and breaking a process off.

use std::collections::BTreeMap;

use super::timers::Timer;
use super::{Event, Host, Id, Process, Scheduler, Scope, Turn, Wait};

/// What a timer among the deadlines stands for.
enum Deadline {
    Request,
    /// Each with the index of the scope that it breaks off.
    Scope(usize),
    Interrupt(usize),
}

/// `None` if the timer cannot be taken.
#[inline(never)]
fn deadline<H: Host>(
    processes: &[Process<H>],
    interrupts: &BTreeMap<(Id, u64), H::Value>,
    timer: Timer,
) -> Option<Deadline> {
    let process = &processes[timer.id as usize];
    if let Wait::Request { patience_end, .. } = process.wait
        && process.ticket == timer.ticket
    {
        let lacks_room = || process.awaited_holding().is_some_and(|it| it.resource.borrow().lacks_room_for(it.ticket));
        return (timer.time() == patience_end || lacks_room()).then_some(Deadline::Request);
    }
    if let Ok(index) = process.scopes.binary_search_by_key(&timer.ticket, |scope| scope.ticket) {
        return Some(Deadline::Scope(index));
    }
    interrupts.get(&(timer.id, timer.ticket))?;
    process.scopes.iter().rposition(|scope| scope.takes_interrupts).map(Deadline::Interrupt)
}

impl<H: Host> Scheduler<H> {
    pub(super) fn add_deadline(&mut self, timer: Timer) {
        self.deadlines.add(timer, |timer| deadline(&self.processes, &self.interrupts, timer).is_some());
    }

    #[inline(always)]
    pub(super) fn next_deadline(&mut self) -> f64 {
        self.deadlines.next_time(|timer| deadline(&self.processes, &self.interrupts, timer).is_some())
    }

    /// A scope that is broken off after a time, or without one by an interrupt.
    pub fn enter_scope(&mut self, duration: Option<f64>, depth: u32, place: u16) {
        let (id, ticket) = (self.running, self.new_ticket());
        let end = duration.map_or(f64::INFINITY, |duration| self.host.time_after(self.now, duration));
        let scopes = &mut self.running_mut().scopes;
        // Most processes never have a second, and there may be millions of them.
        scopes.reserve_exact(usize::from(scopes.capacity() == 0));
        scopes.push(Scope { ticket, end, takes_interrupts: duration.is_none(), depth, place });
        match duration {
            Some(_) => self.add_deadline(Timer::new(end, ticket, id)),
            None => self.offer_interrupt(id),
        }
    }

    pub fn leave_scope(&mut self) {
        self.running_mut().scopes.pop();
    }

    pub fn interrupt(&mut self, id: Id, cause: H::Value) {
        let ticket = self.new_ticket();
        self.interrupts.insert((id, ticket), cause);
        self.offer_interrupt(id);
    }

    /// Makes the oldest interrupt of a process due. If it cannot be taken, it is kept for the next offer.
    fn offer_interrupt(&mut self, id: Id) {
        if let Some((&(_, ticket), _)) = self.interrupts.range((id, 0)..(id + 1, 0)).next() {
            self.add_deadline(Timer::new(self.now, ticket, id));
        }
    }

    #[inline(always)]
    pub(super) fn take_deadline(&mut self, context: &H::Context) -> Option<Turn> {
        let applies = |timer| deadline(&self.processes, &self.interrupts, timer).is_some();
        let timer = self.deadlines.take_due(self.now, applies)?;
        self.meet_deadline(context, timer)
    }

    #[inline(never)]
    fn meet_deadline(&mut self, context: &H::Context, timer: Timer) -> Option<Turn> {
        let (id, process) = (timer.id, &self.processes[timer.id as usize]);
        let (scope, value) = match deadline(&self.processes, &self.interrupts, timer)? {
            Deadline::Request => (None, H::GIVEN_UP),
            Deadline::Scope(index) => {
                self.host.observe(context, process, Event::OutOfTime);
                (Some(index), H::GIVEN_UP)
            }
            Deadline::Interrupt(index) => {
                let cause = self.interrupts.remove(&(id, timer.ticket))?;
                self.host.observe(context, process, Event::Interrupted { cause });
                self.offer_interrupt(id);
                (Some(index), cause)
            }
        };
        self.withdraw(context, id);
        self.running_mut().value = value;
        Some(scope.map_or(Turn::GoOn, |index| Turn::BrokenOff(self.break_off(context, index))))
    }

    /// Takes a process out of what it waits for, and gives it its turn.
    fn withdraw(&mut self, context: &H::Context, id: Id) {
        let Process { wait, ticket, .. } = *self.process(id);
        self.begin_turn(id);
        match wait {
            Wait::Request { .. } => self.withdraw_request(context),
            Wait::Put { store, .. } | Wait::Get { store, .. } => self.withdraw_from_store(context, store, ticket),
            Wait::Join(other) => drop(self.joiners.remove(&(other, ticket))),
            Wait::Test => drop(self.testers.remove(&ticket)),
            _ => {}
        }
    }

    /// Leaves the scope and those within it, and gives back the scoped holdings that were requested there.
    fn break_off(&mut self, context: &H::Context, index: usize) -> Scope {
        let process = self.running_mut();
        let scope = process.scopes[index];
        process.scopes.truncate(index);
        let first = process.holdings.partition_point(|holding| holding.ticket < scope.ticket);
        for index in (first..process.holdings.len()).rev() {
            if self.running_mut().holdings[index].is_scoped {
                self.give_back(context, index, false);
            }
        }
        scope
    }
}
