//! An erratic atomic model. Whatever happens to it changes all that it does afterwards, and it ties a lot.

use std::cell::RefCell;
use std::rc::Rc;

use devs_scheme::engine::native::{Atomic, Handle, Schedule};
use proptest::test_runner::{Config, RngSeed};

pub const PORTS: u8 = 2;

pub type Content = (u8, u64);
pub type Me<'a> = Handle<'a, u8, u64>;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1988), failure_persistence: None, ..Config::default() }
}

/// SplitMix64.
#[derive(Clone, Debug)]
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (x ^ x >> 31) as usize % limit
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())])
    }

    pub fn port(&mut self) -> u8 {
        self.below(PORTS.into()) as u8
    }

    pub fn sigma(&mut self) -> f64 {
        [0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, 7.0, f64::INFINITY][self.below(9)]
    }

    /// Some of the choices, in any order.
    pub fn some<T: Copy>(&mut self, choices: &[T]) -> Vec<T> {
        let mut rest = choices.to_vec();
        (0..self.below(choices.len() + 1)).map(|_| rest.swap_remove(self.below(rest.len()))).collect()
    }
}

/// A call of one of the functions of the model with this number.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Output(usize),
    Internal(usize),
    External(usize, f64, Vec<Content>),
    Confluent(usize, Vec<Content>),
    Select(Vec<usize>),
}

pub type Log = Rc<RefCell<Vec<(f64, Event)>>>;

#[derive(Clone, Debug)]
pub struct Actor {
    pub sigma: f64,
    dice: Dice,
}

impl Actor {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice(seed);
        Self { sigma: dice.sigma(), dice }
    }

    pub fn output(&mut self) -> Vec<Content> {
        let count = [0, 1, 1, 1, 2, 3][self.dice.below(6)];
        (0..count).map(|_| (self.dice.port(), self.dice.0)).collect()
    }

    pub fn internal(&mut self) {
        self.sigma = self.dice.sigma();
    }

    pub fn external(&mut self, elapsed: f64, bag: &[Content]) -> Schedule {
        bag.iter().for_each(|&(port, value)| self.dice.0 = self.dice.0.rotate_left(7) ^ value ^ u64::from(port));
        if self.dice.one_in(2) {
            self.sigma = (self.sigma - elapsed).max(0.0);
            return Schedule::Continue;
        }
        self.internal();
        Schedule::Anew
    }

    pub fn confluent(&mut self, bag: &[Content]) {
        self.internal();
        self.external(0.0, bag);
    }
}

/// What a select function picks: it depends on all the candidates.
pub fn choice(numbers: &[usize]) -> usize {
    numbers.iter().sum::<usize>() % numbers.len()
}

type Witness = Rc<dyn Fn(Me<'_>, Event)>;

/// An actor in the engine, which tells a witness of each call.
pub struct Staged {
    pub number: usize,
    pub actor: Actor,
    pub witness: Witness,
}

impl Atomic<u8, u64> for Staged {
    fn time_advance(&self) -> f64 {
        self.actor.sigma
    }

    fn output(&mut self, me: Me<'_>, contents: &mut Vec<Content>) {
        (self.witness)(me, Event::Output(self.number));
        contents.extend(self.actor.output());
    }

    fn internal(&mut self, me: Me<'_>) {
        (self.witness)(me, Event::Internal(self.number));
        self.actor.internal();
    }

    fn external(&mut self, me: Me<'_>, elapsed: f64, bag: &[Content]) -> Schedule {
        (self.witness)(me, Event::External(self.number, elapsed, bag.to_vec()));
        self.actor.external(elapsed, bag)
    }

    fn confluent(&mut self, me: Me<'_>, bag: &[Content]) {
        (self.witness)(me, Event::Confluent(self.number, bag.to_vec()));
        self.actor.confluent(bag);
    }
}
