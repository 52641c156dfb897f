//! Finds processes that wait in a circle.
//!
//! A circle alone is no deadlock, since a process outside it may yet release the units that are missing. So this first
//! lets all go on that can, as if they ended and gave everything back, and looks for circles among the rest.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Holding, Host, Id, Process, Scheduler, Standing, Wait};

/// A process of a circle, and what it waits for: the next one's units of a resource, or else its end.
pub struct Obstacle<R> {
    pub id: Id,
    pub resource: Option<R>,
}

/// What the processes that may be stuck have of one resource.
#[derive(Default)]
struct Claims {
    holders: Vec<Id>,
    held: u64,
    /// With their tickets, the head last.
    line: Vec<(Id, u64)>,
}

fn granted<H: Host>(process: &Process<H>) -> impl Iterator<Item = &Holding<H::Resource>> {
    process.holdings.iter().filter(|holding| holding.standing == Standing::Granted)
}

impl<H: Host> Scheduler<H> {
    /// `is_over` says that nothing more will happen, so that no interrupt will come, and no more capacity.
    pub fn deadlocks(&self, is_over: bool) -> Vec<Vec<Obstacle<H::Resource>>> {
        let may_be_stuck = |process: &Process<H>| {
            let has_way_out = process.scopes.iter().any(|it| it.end.is_finite() || it.takes_interrupts && !is_over);
            let is_blocked = matches!(
                process.wait,
                Wait::Request { patience_end: f64::INFINITY, .. } | Wait::Suspended { .. } | Wait::Join(_)
            );
            is_blocked && !has_way_out
        };
        let mut stuck: FxHashSet<_> = self.processes().filter(|it| may_be_stuck(it.1)).map(|it| it.0).collect();
        let mut claims = self.claims(&stuck);
        self.let_go(&mut stuck, &mut claims, is_over);
        claims.values_mut().for_each(|claims| claims.holders.retain(|id| stuck.contains(id)));

        let mut starts: Vec<_> = stuck.into_iter().collect();
        starts.sort_by_key(|&id| self.process(id).number);
        let mut seen = FxHashSet::default();
        starts.into_iter().filter_map(|start| self.circle_from(start, &claims, &mut seen)).collect()
    }

    fn claims(&self, stuck: &FxHashSet<Id>) -> FxHashMap<H::Resource, Claims> {
        let mut all = FxHashMap::<_, Claims>::default();
        for (id, process) in self.processes().filter(|(id, _)| stuck.contains(id)) {
            for holding in granted(process) {
                let claims = all.entry(holding.resource).or_default();
                claims.holders.push(id);
                claims.held += u64::from(holding.amount);
            }
            process.awaited_holding().inspect(|holding| _ = all.entry(holding.resource).or_default());
        }
        for (resource, claims) in &mut all {
            claims.line = resource.borrow().line.iter().rev().map(|(rank, &id)| (id, rank.1)).collect();
        }
        all
    }

    /// Takes those out of `stuck` that can go on once the others have ended.
    fn let_go(&self, stuck: &mut FxHashSet<Id>, all: &mut FxHashMap<H::Resource, Claims>, is_over: bool) {
        let awaits_free = |(&(other, _), &id): (&(Id, u64), &Id)| (!stuck.contains(&other)).then_some(id);
        let mut going: Vec<_> = self.joiners.iter().filter_map(awaits_free).collect();
        let mut changed: Vec<_> = all.keys().copied().collect();
        loop {
            if let Some(id) = going.pop() {
                if stuck.remove(&id) {
                    going.extend(self.joiners.range((id, 0)..(id + 1, 0)).map(|(_, &joiner)| joiner));
                    for holding in granted(self.process(id)) {
                        all.entry(holding.resource).or_default().held -= u64::from(holding.amount);
                        changed.push(holding.resource);
                    }
                }
            } else if let Some(resource) = changed.pop() {
                let claims = all.entry(resource).or_default();
                while let Some(&(id, ticket)) = claims.line.last() {
                    let awaited = self.process(id).awaited_holding().filter(|holding| holding.ticket == ticket);
                    if stuck.contains(&id) && awaited.is_some_and(|it| !Self::may_be_met(it, claims.held, is_over)) {
                        break;
                    }
                    going.extend(awaited.map(|_| id));
                    claims.line.pop();
                }
            } else {
                return;
            }
        }
    }

    /// Whether the units that are `held` for good leave a chance. A request that is too large by itself is in no circle.
    fn may_be_met(holding: &Holding<H::Resource>, held: u64, is_over: bool) -> bool {
        let (resource, amount) = (holding.resource.borrow(), u64::from(holding.amount));
        let capacity = if is_over { resource.capacity } else { resource.greatest_capacity };
        let may_preempt = resource.holders.last_key_value().is_some_and(|(worst, _)| *worst.0 > holding.priority);
        held + amount <= capacity.max(amount) || may_preempt && !is_over
    }

    /// The circle that a process leads into, unless that has been seen.
    fn circle_from(
        &self,
        mut id: Id,
        claims: &FxHashMap<H::Resource, Claims>,
        seen: &mut FxHashSet<Id>,
    ) -> Option<Vec<Obstacle<H::Resource>>> {
        let mut path = Vec::new();
        while seen.insert(id) {
            let process = self.process(id);
            let resource = process.awaited_holding().map(|holding| holding.resource);
            path.push(Obstacle { id, resource });
            id = match process.wait {
                Wait::Join(other) => other,
                _ => *claims.get(&resource?)?.holders.iter().take(2).min_by_key(|&&holder| holder == id)?,
            };
        }
        let start = path.iter().position(|obstacle| obstacle.id == id)?;
        Some(path.split_off(start))
    }
}
