//! Resources: their lines, their waiting rooms, preemption, and changes of capacity.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ordered_float::OrderedFloat;

use super::timers::Timer;
use super::{Event, Holding, Host, Id, Scheduler, Standing, Wait};

/// As a capacity or a room.
pub const UNLIMITED: u64 = u64::MAX;

/// A priority and a ticket.
pub(super) type Rank = (OrderedFloat<f64>, u64);

/// What becomes of a victim's delay.
#[derive(Clone, Copy, PartialEq)]
pub enum Preemption {
    Resume,
    Restart,
}

#[derive(Clone)]
pub struct Resource {
    /// Tells it from the others of its scheduler.
    pub number: u64,
    pub room: u64,
    pub preemption: Option<Preemption>,
    /// The most that it has had, or that its schedule gives.
    pub greatest_capacity: u64,
    /// With a schedule, this is brought up to date only when it matters.
    pub(super) capacity: u64,
    pub(super) capacity_lasts: Range<f64>,
    pub(super) in_use: u64,
    pub(super) line: BTreeMap<Rank, Id>,
    /// If it preempts: the holdings by priority and grant, each with the ticket of its request.
    pub(super) holders: BTreeMap<Rank, (Id, u64)>,
    /// How many requests have a place in the room, and the tickets of those that came later.
    pub(super) in_room: u64,
    outside_room: BTreeSet<u64>,
}

pub struct Request<R> {
    pub resource: R,
    pub amount: u32,
    pub priority: f64,
    pub patience: f64,
    pub is_scoped: bool,
    pub place: u16,
}

impl<R> Holding<R> {
    pub(super) fn rank(&self) -> Rank {
        (self.priority.into(), self.ticket)
    }

    pub(super) fn grant_rank(&self) -> Rank {
        (self.priority.into(), self.grant_ticket)
    }
}

impl Resource {
    /// A capacity of `None` follows the host's schedule.
    pub fn new(number: u64, capacity: Option<u64>, room: u64, preemption: Option<Preemption>) -> Resource {
        let (line, holders, outside_room) = Default::default();
        let mut resource = Resource {
            number,
            room,
            preemption,
            greatest_capacity: 0,
            capacity: 0,
            capacity_lasts: 0.0..0.0,
            in_use: 0,
            line,
            holders,
            in_room: 0,
            outside_room,
        };
        resource.set_capacity(capacity);
        resource
    }

    fn set_capacity(&mut self, capacity: Option<u64>) {
        self.capacity = capacity.unwrap_or(0);
        self.capacity_lasts = 0.0..capacity.map_or(0.0, |_| f64::INFINITY);
        self.greatest_capacity = self.greatest_capacity.max(self.capacity);
    }

    pub fn in_use(&self) -> u64 {
        self.in_use
    }

    /// Victims count too.
    pub fn line_length(&self) -> usize {
        self.line.len()
    }

    /// How many units must come free before so many can be granted.
    #[inline]
    fn shortage(&self, amount: u32) -> u64 {
        (self.in_use + u64::from(amount)).saturating_sub(self.capacity)
    }

    pub(super) fn lacks_room_for(&self, ticket: u64) -> bool {
        self.outside_room.contains(&ticket)
    }

    /// Returns whether there is room.
    fn enter_room(&mut self, ticket: u64) -> bool {
        let has_room = self.in_room < self.room;
        if has_room {
            self.in_room += 1;
        } else {
            self.outside_room.insert(ticket);
        }
        has_room
    }

    /// The first of those outside gets the place.
    fn leave_room(&mut self, ticket: u64) {
        if !self.outside_room.remove(&ticket) && self.outside_room.pop_first().is_none() {
            self.in_room -= 1;
        }
    }

    fn shift_key(&self) -> (OrderedFloat<f64>, u64) {
        (self.capacity_lasts.end.into(), self.number)
    }
}

impl<H: Host> Scheduler<H> {
    /// Returns whether it is met at once. Otherwise the process waits.
    #[inline]
    pub fn request(&mut self, context: &H::Context, request: Request<H::Resource>) -> bool {
        let Request { resource, amount, priority, patience, is_scoped, place } = request;
        let (id, ticket, standing) = (self.running, self.new_ticket(), Standing::Requested);
        let holding = Holding { resource, amount, priority, ticket, grant_ticket: 0, standing, is_scoped, place };
        self.running_mut().holdings.push(holding);
        self.holding_count += 1;
        self.follow_schedule(resource);
        let mut state = resource.borrow_mut();
        if state.line.is_empty() && state.shortage(amount) == 0 {
            self.grant(context, &mut state, id, ticket);
        } else {
            state.line.insert(holding.rank(), id);
        }
        drop(state);
        self.serve(context, resource);
        if self.running_mut().holding(ticket).standing != Standing::Requested {
            return true;
        }

        let (since, patience_end) = (self.now, self.host.time_after(self.now, patience));
        let process = self.running_mut();
        (process.wait, process.ticket) = (Wait::Request { since, patience_end }, ticket);
        if !resource.borrow_mut().enter_room(ticket) {
            self.add_deadline(Timer::new(self.now, ticket, id));
        }
        self.add_deadline(Timer::new(patience_end, ticket, id));
        false
    }

    /// Gives back the latest holding of the resource. Returns whether there is one.
    pub fn release(&mut self, context: &H::Context, resource: H::Resource) -> bool {
        let holdings = &self.running_mut().holdings;
        let is_it = |holding: &Holding<_>| holding.resource == resource && holding.standing != Standing::Released;
        let Some(index) = holdings.iter().rposition(is_it) else { return false };
        let stays_until_scope_ends = holdings[index].is_scoped;
        self.give_back(context, index, stays_until_scope_ends);
        true
    }

    /// Gives back the latest scoped holding.
    #[inline]
    pub fn release_scoped(&mut self, context: &H::Context) {
        if let Some(index) = self.running_mut().holdings.iter().rposition(|holding| holding.is_scoped) {
            self.give_back(context, index, false);
        }
    }

    pub(super) fn give_back(&mut self, context: &H::Context, index: usize, leaves_mark: bool) {
        let process = &mut self.processes[self.running as usize];
        let holding @ Holding { resource, amount, .. } = process.holdings[index];
        if leaves_mark {
            process.holdings[index].standing = Standing::Released;
        } else {
            process.holdings.remove(index);
            self.holding_count -= 1;
        }
        let mut state = resource.borrow_mut();
        match holding.standing {
            Standing::Granted => {
                state.in_use -= u64::from(amount);
                if state.preemption.is_some() {
                    state.holders.remove(&holding.grant_rank());
                }
            }
            Standing::Preempted => {
                state.line.remove(&holding.rank());
                process.preempted -= 1;
            }
            Standing::Requested | Standing::Released => return,
        }
        drop(state);
        self.host.observe(context, process, Event::Released { resource, amount });
        self.serve(context, resource);
    }

    pub(super) fn withdraw_request(&mut self, context: &H::Context) {
        let process = &mut self.processes[self.running as usize];
        let Some(request @ Holding { resource, .. }) = process.holdings.pop() else { return };
        self.holding_count -= 1;
        resource.borrow_mut().line.remove(&request.rank());
        resource.borrow_mut().leave_room(request.ticket);
        self.host.observe(context, process, Event::GaveUp { resource });
        self.serve(context, resource);
    }

    /// Serves the head of the line for as long as that can be met.
    #[inline]
    fn serve(&mut self, context: &H::Context, resource: H::Resource) {
        let mut state = resource.borrow_mut();
        while let Some((&(priority, ticket), &id)) = state.line.first_key_value() {
            let shortage = state.shortage(self.processes[id as usize].holding(ticket).amount);
            if shortage > 0 && !self.preempt_for(context, &mut state, id, *priority, shortage) {
                break;
            }
            state.line.pop_first();
            self.grant(context, &mut state, id, ticket);
        }
        if state.capacity_lasts.end.is_finite() {
            self.watch_schedule(resource, &state);
        }
        drop(state);
        H::resource_changed(context, resource);
    }

    #[inline]
    fn grant(&mut self, context: &H::Context, state: &mut Resource, id: Id, ticket: u64) {
        let (grant_ticket, process) = (self.new_ticket(), &mut self.processes[id as usize]);
        let holding = process.holding(ticket);
        let Holding { resource, amount, standing, .. } = *holding;
        (holding.standing, holding.grant_ticket) = (Standing::Granted, grant_ticket);
        state.in_use += u64::from(amount);
        if state.preemption.is_some() {
            state.holders.insert(holding.grant_rank(), (id, ticket));
        }
        match (standing, process.wait) {
            (Standing::Preempted, wait) => {
                self.host.observe(context, process, Event::Regained { resource, amount });
                process.preempted -= 1;
                if let (0, Wait::Suspended { rest, whole }) = (process.preempted, wait) {
                    let end = self.host.time_after(self.now, rest);
                    self.wake_at(id, end, Wait::Delay { end, whole });
                }
            }
            (_, Wait::Request { since, .. }) => {
                self.host.observe(context, process, Event::Granted { resource, amount, waited: self.now - since });
                state.leave_room(ticket);
                self.wake(id, H::MET);
            }
            _ => self.host.observe(context, process, Event::Granted { resource, amount, waited: 0.0 }),
        }
    }

    /// Takes holdings of worse priority from other processes, if they make up the shortage. Returns whether they do.
    fn preempt_for(
        &mut self,
        context: &H::Context,
        state: &mut Resource,
        id: Id,
        priority: f64,
        shortage: u64,
    ) -> bool {
        let worse = state.holders.iter().rev().take_while(|(rank, _)| *rank.0 > priority);
        let (mut victims, mut freed) = (Vec::new(), 0);
        for (_, &(victim, ticket)) in worse.filter(|(_, holder)| holder.0 != id) {
            victims.push((victim, ticket));
            freed += u64::from(self.processes[victim as usize].holding(ticket).amount);
            if freed >= shortage {
                victims.into_iter().for_each(|(victim, ticket)| self.preempt(context, state, victim, ticket));
                return true;
            }
        }
        false
    }

    fn preempt(&mut self, context: &H::Context, state: &mut Resource, id: Id, ticket: u64) {
        let process = &mut self.processes[id as usize];
        let holding = process.holding(ticket);
        let Holding { resource, amount, .. } = *holding;
        holding.standing = Standing::Preempted;
        state.in_use -= u64::from(amount);
        state.holders.remove(&holding.grant_rank());
        state.line.insert(holding.rank(), id);
        process.preempted += 1;
        self.host.observe(context, process, Event::Preempted { resource, amount });
        let (rest, whole) = match process.wait {
            Wait::Delay { end, whole } if end > self.now => (end - self.now, whole),
            Wait::Suspended { rest, whole } => (rest, whole),
            _ => return,
        };
        let rest = if state.preemption == Some(Preemption::Restart) { whole } else { rest };
        self.begin_wait(id, Wait::Suspended { rest, whole });
    }

    /// `None` has it follow the host's schedule.
    pub fn set_capacity(&mut self, context: &H::Context, resource: H::Resource, capacity: Option<u64>) {
        self.shifts.remove(&resource.borrow().shift_key());
        resource.borrow_mut().set_capacity(capacity);
        self.adapt_to_capacity(context, resource);
    }

    #[inline(never)]
    pub(super) fn change_shifts(&mut self, context: &H::Context) {
        while let Some(due) = self.shifts.first_entry().filter(|first| *first.key().0 <= self.now) {
            let resource = due.remove();
            self.adapt_to_capacity(context, resource);
        }
    }

    pub(super) fn adapt_to_capacity(&mut self, context: &H::Context, resource: H::Resource) {
        self.follow_schedule(resource);
        let mut state = resource.borrow_mut();
        while state.shortage(0) > 0
            && let Some((_, &(id, ticket))) = state.holders.last_key_value()
        {
            self.preempt(context, &mut state, id, ticket);
        }
        drop(state);
        self.serve(context, resource);
    }

    #[inline]
    pub(super) fn follow_schedule(&self, resource: H::Resource) {
        if !resource.borrow().capacity_lasts.contains(&self.now) {
            let (capacity, next_change) = H::scheduled_capacity(resource, self.now);
            let mut state = resource.borrow_mut();
            (state.capacity, state.capacity_lasts) = (capacity, self.now..next_change);
        }
    }

    /// A change of capacity is an event only while somebody waits or could be preempted, so that a run can end.
    pub(super) fn watch_schedule(&mut self, resource: H::Resource, state: &Resource) {
        if state.line.is_empty() && state.holders.is_empty() {
            self.shifts.remove(&state.shift_key());
        } else {
            self.shifts.insert(state.shift_key(), resource);
        }
    }
}
