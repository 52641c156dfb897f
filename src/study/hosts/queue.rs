//! The runs that wait for a host, and the rule for trying one again.
//!
//! A run that was lost goes to a host that has not lost it yet. It is given up only when it has been lost three times,
//! and on every host that is not down. So no number of bad hosts can use up its attempts.

use std::collections::{BTreeMap, VecDeque};

use crate::study::plan::RunId;

const ATTEMPTS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum HostState {
    Connecting,
    Ready,
    /// It has failed so often that nothing waits for it.
    Down,
}

/// Hosts are known by their places in the list.
pub struct Queue {
    hosts: Vec<HostState>,
    /// Grouped by the hosts that have lost them, so that a free host need not look at each run. No group is empty.
    waiting: BTreeMap<Vec<usize>, VecDeque<RunId>>,
    /// Each with the hosts that have lost it.
    under_way: BTreeMap<RunId, Vec<usize>>,
    /// Why a run was lost the last time.
    reasons: BTreeMap<RunId, String>,
}

impl Queue {
    pub fn new(hosts: usize) -> Queue {
        let hosts = vec![HostState::Connecting; hosts];
        Queue { hosts, waiting: BTreeMap::new(), under_way: BTreeMap::new(), reasons: BTreeMap::new() }
    }

    pub fn add_runs(&mut self, runs: &[RunId]) {
        runs.iter().for_each(|&run| self.add(run, Vec::new()));
    }

    fn add(&mut self, run: RunId, losers: Vec<usize>) {
        self.waiting.entry(losers).or_default().push_back(run);
    }

    pub fn set_state(&mut self, host: usize, state: HostState) {
        self.hosts[host] = state;
    }

    /// The states of the hosts that are not among these.
    fn others(&self, losers: &[usize]) -> impl Iterator<Item = HostState> {
        (0..self.hosts.len()).filter(|host| !losers.contains(host)).map(|host| self.hosts[host])
    }

    /// The next run for a host that has room.
    pub fn take(&mut self, host: usize) -> Option<RunId> {
        let may_try = |losers: &&Vec<usize>| {
            let has_better_host = || self.others(losers).any(|state| state == HostState::Ready);
            !losers.contains(&host) || (losers.len() < ATTEMPTS && !has_better_host())
        };
        let losers = self.waiting.keys().find(may_try)?.clone();
        let group = self.waiting.get_mut(&losers)?;
        let run = group.pop_front()?;
        if group.is_empty() {
            self.waiting.remove(&losers);
        }
        self.under_way.insert(run, losers);
        Some(run)
    }

    /// The run has succeeded, or its program has failed.
    pub fn finish(&mut self, run: RunId) {
        self.under_way.remove(&run);
        self.reasons.remove(&run);
    }

    pub fn lose(&mut self, run: RunId, host: usize, reason: String) {
        let mut losers = self.under_way.remove(&run).unwrap_or_default();
        losers.push(host);
        losers.sort_unstable();
        self.reasons.insert(run, reason);
        self.add(run, losers);
    }

    /// As if it had never been taken.
    pub fn put_back(&mut self, run: RunId) {
        let losers = self.under_way.remove(&run).unwrap_or_default();
        self.add(run, losers);
    }

    /// Whether none of its runs will be made any more.
    pub fn is_over(&self) -> bool {
        let is_given_up = |losers: &Vec<usize>| {
            let excluded = if losers.len() < ATTEMPTS { &[] } else { &losers[..] };
            self.others(excluded).all(|state| state == HostState::Down)
        };
        self.under_way.is_empty() && self.waiting.keys().all(is_given_up)
    }

    /// Once it is over: the runs that are left, each with the reason for its last loss, unless no host ever took it.
    pub fn take_unmade(&mut self) -> Option<BTreeMap<RunId, Option<String>>> {
        let unmade = self.is_over().then(|| std::mem::take(&mut self.waiting))?;
        Some(unmade.into_values().flatten().map(|run| (run, self.reasons.remove(&run))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::{HostState, Queue, RunId};

    const RUN: RunId = RunId { combination: 1, replication: 1 };

    fn with_ready_hosts(count: usize) -> Queue {
        let mut queue = Queue::new(count);
        queue.add_runs(&[RUN]);
        (0..count).for_each(|host| queue.set_state(host, HostState::Ready));
        queue
    }

    #[test]
    fn a_run_that_four_hosts_lose_reaches_the_fifth() {
        let mut queue = with_ready_hosts(5);
        for host in 0..4 {
            assert_eq!(queue.take(host), Some(RUN));
            queue.lose(RUN, host, "killed".into());
            assert_eq!((queue.take(host), queue.is_over()), (None, false));
        }
        assert_eq!((queue.take(4), queue.is_over()), (Some(RUN), false));
        queue.finish(RUN);
        assert!(queue.is_over() && queue.take_unmade().unwrap().is_empty());
    }

    #[test]
    fn the_only_live_host_has_three_attempts() {
        let mut queue = with_ready_hosts(2);
        queue.set_state(1, HostState::Connecting);
        for attempt in 1..=3 {
            assert_eq!(queue.take(0), Some(RUN));
            queue.lose(RUN, 0, format!("loss {attempt}"));
        }
        assert_eq!((queue.take(0), queue.is_over()), (None, false));
        queue.set_state(1, HostState::Down);
        assert!(queue.is_over());
        assert_eq!(queue.take_unmade().unwrap()[&RUN].as_deref(), Some("loss 3"));
    }
}
