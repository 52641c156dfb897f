//! The sources of random numbers: modern streams, and those of the period: 100 streams, and PC Scheme's generator.

use std::cell::Cell;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rand_pcg::Pcg64Mcg;

use super::pc_random::PcRandom;
use crate::scheme::data::{Error, Result, Singleton, Value, Vector, cons, from_value, vector};
use crate::scheme::vm::Vm;

/// The state of a PCG generator, whose sequence is the same in every version.
#[derive(Clone, Copy, PartialEq)]
pub struct Stream(u128);

/// The finalizer of SplitMix64. Results depend on it, so it must never change.
pub fn mix(a: u64, b: u64) -> u64 {
    let z = a.rotate_left(23) ^ b.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Stream {
    pub fn derive(seed: u64, path: &str, generation: u64) -> Stream {
        let half =
            |salt| path.bytes().fold(mix(mix(mix(salt, 0), seed), generation), |hash, byte| mix(hash, byte.into()));
        Stream::from_halves(half(1), half(2))
    }

    #[inline]
    pub fn from_halves(high: u64, low: u64) -> Stream {
        Stream(u128::from(high) << 64 | u128::from(low) | 1)
    }

    /// A number from which other streams can be derived.
    pub fn key(self) -> u64 {
        mix((self.0 >> 64) as u64, self.0 as u64)
    }
}

impl From<Stream> for Value {
    fn from(stream: Stream) -> Value {
        BigInt::from(stream.0).into()
    }
}

from_value!(Stream, "the state of a random stream", |value| value
    .as_exact()
    .as_deref()
    .and_then(ToPrimitive::to_u128)
    .map(Stream));

/// Gives the stream that draws come from at the moment, if that is not the interpreter's own.
pub type Provider = fn(&Vm) -> Option<&'static Cell<Option<Stream>>>;

thread_local! {
    static PROVIDER: Cell<Option<Provider>> = const { Cell::new(None) };
    static HAS_DRAWN: Cell<bool> = const { Cell::new(false) };
}

/// Whether any number has been drawn on this thread.
pub fn has_drawn() -> bool {
    HAS_DRAWN.get()
}

#[inline]
pub fn note_draw() {
    HAS_DRAWN.set(true);
}

/// Also tells whether the work drew a number.
#[inline]
pub fn watching<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let had_drawn = HAS_DRAWN.replace(false);
    let (result, has_drawn) = (work(), HAS_DRAWN.get());
    HAS_DRAWN.set(had_drawn || has_drawn);
    (result, has_drawn)
}

pub fn set_provider(provider: Provider) {
    PROVIDER.set(Some(provider));
}

pub const PERIOD_MODULUS: u64 = (1 << 31) - 1;
pub const PERIOD_MULTIPLIER: u64 = 630_360_016;
const PERIOD_FIRST_SEED: u64 = 1_973_272_912;
const PERIOD_SPACING: u32 = 100_000;

pub struct Sources {
    /// What `--seed` gave.
    seed: Cell<Option<u64>>,
    own: Cell<Option<Stream>>,
    pub period: [Cell<u64>; 100],
    pub pc_random: Cell<PcRandom>,
}

impl Singleton for Sources {}

impl Default for Sources {
    fn default() -> Sources {
        let sources = Sources {
            seed: None.into(),
            own: Some(Stream::derive(0, "", 0)).into(),
            period: [const { Cell::new(0) }; 100],
            pc_random: PcRandom::START.into(),
        };
        sources.reset_period_streams();
        sources
    }
}

impl Sources {
    pub fn reset_period_streams(&self) {
        self.set_period_streams(first_states(self.seed.get()));
    }

    /// Starts PC Scheme's generator again, with a number of the program's choice.
    pub fn randomize(&self, number: i64) {
        self.pc_random.set(first_pc_random(self.seed.get()).randomized(number));
    }

    fn set_period_streams(&self, states: [u64; 100]) {
        self.period.iter().zip(states).for_each(|(stream, z)| stream.set(z));
    }

    pub fn period_positions(&self) -> PeriodPositions {
        PeriodPositions { streams: self.period.each_ref().map(Cell::get), pc_random: self.pc_random.get() }
    }

    pub fn set_period_positions(&self, positions: &PeriodPositions) {
        self.set_period_streams(positions.streams);
        self.pc_random.set(positions.pc_random);
    }
}

/// Where the sources of the period stand.
#[derive(PartialEq)]
pub struct PeriodPositions {
    streams: [u64; 100],
    pc_random: PcRandom,
}

impl PeriodPositions {
    pub fn at_start(seed: u64) -> PeriodPositions {
        PeriodPositions { streams: first_states(Some(seed)), pc_random: first_pc_random(Some(seed)) }
    }
}

fn first_pc_random(seed: Option<u64>) -> PcRandom {
    seed.map_or(PcRandom::START, |seed| PcRandom::from_bits(|index| mix(mix(seed, 3), index as u64)))
}

/// Those of the period streams.
fn first_states(seed: Option<u64>) -> [u64; 100] {
    let with_bit = |power: u64, bit: u32| {
        power * power % PERIOD_MODULUS * PERIOD_MULTIPLIER.pow(PERIOD_SPACING >> bit & 1) % PERIOD_MODULUS
    };
    let jump = (0..u32::BITS).rev().fold(1, with_bit);
    let mut z = seed.map_or(PERIOD_FIRST_SEED, |seed| 1 + mix(seed, 0) % (PERIOD_MODULUS - 1));
    std::array::from_fn(|_| {
        let first = z;
        z = z * jump % PERIOD_MODULUS;
        first
    })
}

/// Draws from the current stream.
#[inline]
pub fn draw<T>(vm: &Vm, sample: impl FnOnce(&mut Pcg64Mcg) -> T) -> T {
    note_draw();
    let from = |stream: &Cell<Option<Stream>>| {
        let mut generator = Pcg64Mcg::new(stream.get().map_or(1, |stream| stream.0));
        let result = sample(&mut generator);
        stream.set(Some(Stream(generator.state())));
        result
    };
    match PROVIDER.get().and_then(|provider| provider(vm)) {
        Some(stream) => from(stream),
        None => from(&vm.singleton::<Sources>().own),
    }
}

pub fn set_seed(vm: &Vm, seed: u64) {
    vm.singleton::<Sources>().seed.set(Some(seed));
    restart_streams(vm, seed);
}

/// Whether `--seed` was given.
pub fn has_seed(vm: &Vm) -> bool {
    vm.singleton::<Sources>().seed.get().is_some()
}

pub fn seed(vm: &Vm) -> u64 {
    vm.singleton::<Sources>().seed.get().unwrap_or(0)
}

/// A script's own seed, together with that of the command line.
pub fn combined_seed(vm: &Vm, own: u64) -> u64 {
    mix(mix(seed(vm), 1), own)
}

/// Starts the streams that belong to no model afresh.
pub fn restart_streams(vm: &Vm, seed: u64) {
    let sources = vm.singleton::<Sources>();
    sources.own.set(Some(Stream::derive(seed, "", 0)));
    sources.set_period_positions(&PeriodPositions::at_start(seed));
}

/// Where the streams that belong to no model stand.
#[derive(PartialEq)]
pub struct Positions {
    own: Option<Stream>,
    period: PeriodPositions,
}

impl Positions {
    pub fn of(vm: &Vm) -> Positions {
        let sources = vm.singleton::<Sources>();
        Positions { own: sources.own.get(), period: sources.period_positions() }
    }

    pub fn restore(&self, vm: &Vm) {
        let sources = vm.singleton::<Sources>();
        sources.own.set(self.own);
        sources.set_period_positions(&self.period);
    }
}

/// A number that any draw changes, from the current stream or from one of the period.
pub fn mark(vm: &Vm) -> u64 {
    let Positions { own, period } = Positions::of(vm);
    let current = PROVIDER.get().and_then(|provider| provider(vm)).map_or(own, Cell::get);
    period.streams.into_iter().chain(period.pc_random.state()).fold(current.map_or(0, |stream| stream.0 as u64), mix)
}

/// The streams that belong to no model, as `(own . #(period ...))`. The state of PC Scheme's generator ends the
/// vector, unless it is that of the original's start.
pub fn save(vm: &Vm) -> Value {
    let sources = vm.singleton::<Sources>();
    let pc_random = Some(sources.pc_random.get()).filter(|&state| state != PcRandom::START);
    let numbers = sources.period.iter().map(Cell::get).chain(pc_random.into_iter().flat_map(PcRandom::state));
    cons(sources.own.get().into(), vector(numbers.map(Value::from).collect::<Vec<_>>()))
}

pub fn restore(vm: &Vm, saved: Value) -> Result<()> {
    let sources = vm.singleton::<Sources>();
    let parse = || {
        let (own, period) = saved.split()?;
        let numbers: Vec<_> = period.get::<Vector>()?.items().map(|z| z.as_exact()?.to_u64()).collect::<Option<_>>()?;
        let (&streams, rest) = numbers.split_first_chunk()?;
        let pc_random = if rest.is_empty() { PcRandom::START } else { PcRandom::from_state(rest)? };
        let is_in_range = streams.iter().all(|z| (1..PERIOD_MODULUS).contains(z));
        is_in_range.then_some((own.to::<Stream>().ok()?, PeriodPositions { streams, pc_random }))
    };
    let (own, period) = parse().ok_or_else(|| Error::expected("saved random streams", saved))?;
    sources.own.set(Some(own));
    sources.set_period_positions(&period);
    Ok(())
}
