//! The seed of a run, and the period streams that it reaches.

use std::rc::Rc;

use super::Root;
use crate::scheme::runtime::random::{self, PeriodPositions, Sources, mix};
use crate::scheme::vm::Vm;

/// The seeds as they were given: by `--seed`, which is 0 by default, and by `'seed`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GivenSeeds {
    pub command: u64,
    pub script: Option<u64>,
}

impl GivenSeeds {
    pub(super) fn new(vm: &Vm, script: Option<u64>) -> GivenSeeds {
        GivenSeeds { command: random::seed(vm), script }
    }

    pub(super) fn combined(self, vm: &Vm) -> u64 {
        self.script.map_or(self.command, |seed| random::combined_seed(vm, seed))
    }

    /// Whether one is given that differs from that of its kind which a saved run had.
    pub(super) fn replace(self, vm: &Vm, saved: GivenSeeds) -> bool {
        random::has_seed(vm) && self.command != saved.command || self.script.is_some() && self.script != saved.script
    }
}

/// The `--seed` of a replication, which counts from 1, in a study that has `seed`.
pub fn seed_of_replication(seed: u64, number: usize) -> u64 {
    mix(mix(seed, 2), number as u64) >> 16
}

/// Does the work as if the program had just been started as that replication. Its own streams wait meanwhile.
pub fn as_replication<T>(vm: &mut Vm, number: usize, work: impl FnOnce(&mut Vm) -> T) -> T {
    let (own, seed) = (vm.singleton::<Sources>(), seed_of_replication(random::seed(vm), number));
    vm.replace_singleton(Rc::new(Sources::default()));
    random::set_seed(vm, seed);
    let result = work(vm);
    vm.replace_singleton(own);
    result
}

fn exchange(vm: &Vm, own: &mut PeriodPositions) {
    let sources = vm.singleton::<Sources>();
    sources.set_period_positions(&std::mem::replace(own, sources.period_positions()));
}

impl Root {
    /// The period streams belong to no model, so a run with a seed of its own needs a set of its own. Else runs that take
    /// turns, or run within one another, would disturb each other.
    pub(super) fn seed_period_streams(self, seed: Option<u64>) {
        self.0.period_streams.set(seed.map(|seed| Box::new(PeriodPositions::at_start(seed))));
    }

    /// Does the work with the run's own period streams in use, if it has any.
    pub fn with_own_streams<T>(self, vm: &mut Vm, work: impl FnOnce(&mut Vm) -> T) -> T {
        let Some(mut streams) = self.0.period_streams.take() else { return work(vm) };
        exchange(vm, &mut streams);
        let result = work(vm);
        exchange(vm, &mut streams);
        self.0.period_streams.set(Some(streams));
        result
    }
}
