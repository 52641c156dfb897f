//! Random numbers.

use num_bigint::{BigInt, Sign};
use rand::{Rng, RngExt};
use rand_distr::{Beta, Binomial, Distribution, Exp1, Gamma, LogNormal, Poisson, StandardNormal, Triangular, Weibull};
use smallvec::SmallVec;

use crate::scheme::data::{Error, List, Result, Value, fail, from_value};
use crate::scheme::runtime::random::{PERIOD_MODULUS, PERIOD_MULTIPLIER, Sources, draw, note_draw};
use crate::scheme::vm::{Vm, primitives};

/// A type for each parameter of a distribution, so that an error names it.
macro_rules! parameters {
    ($($name:ident: $expected:literal, $range:expr;)*) => {$(
        struct $name(f64);
        from_value!($name, $expected, |value| {
            value.as_real().filter(|x| $range.contains(x)).map($name)
        });
    )*};
}

parameters! {
    Low: "a finite low end", f64::MIN..=f64::MAX;
    Mode: "a finite mode", f64::MIN..=f64::MAX;
    High: "a finite high end", f64::MIN..=f64::MAX;
    Mean: "a finite mean", f64::MIN..=f64::MAX;
    MeanFromZero: "a finite mean from 0 up", 0.0..=f64::MAX;
    MeanAboveZero: "a finite mean above 0", f64::MIN_POSITIVE..=f64::MAX;
    MeanCount: "a mean from 0 to 1e18", 0.0..=1e18;
    Deviation: "a finite standard deviation from 0 up", 0.0..=f64::MAX;
    Shape: "a finite shape above 0", f64::MIN_POSITIVE..=f64::MAX;
    BetaShape: "a shape from 1e-9 to 1e12", 1e-9..=1e12;
    Probability: "a probability from 0 to 1", 0.0..=1.0;
    ChanceOfSuccess: "a probability from 1e-16 to 1", 1e-16..=1.0;
    Measurement: "a finite number", f64::MIN..=f64::MAX;
    Weight: "a finite weight from 0 up", 0.0..=f64::MAX;
    Scale: "a finite scale above 0", f64::MIN_POSITIVE..=f64::MAX;
}

struct Trials(u64);
struct Stages(f64);

from_value!(Trials, "a whole number of trials from 0 to 1e15", |value| whole_within(value, 0.0)
    .map(|n| Trials(n as u64)));
from_value!(Stages, "a whole number of stages from 1 to 1e15", |value| whole_within(value, 1.0).map(Stages));

fn whole_within(value: Value, least: f64) -> Option<f64> {
    value.as_real().filter(|x| x.fract() == 0.0 && (least..=1e15).contains(x))
}

/// The index of a period stream.
#[derive(Clone, Copy)]
struct Period(usize);

from_value!(Period, "a stream from 1 to 100", |value| value
    .as_fixnum()
    .filter(|k| (1..=100).contains(k))
    .map(|k| Period(k as usize - 1)));

fn sample<T, E: std::fmt::Display>(vm: &Vm, distribution: std::result::Result<impl Distribution<T>, E>) -> Result<T> {
    let distribution = distribution.map_err(|error| Error::new(error.to_string()))?;
    Ok(draw(vm, |generator| distribution.sample(generator)))
}

fn below(vm: &Vm, bound: Value) -> Result {
    Ok(match (bound.as_fixnum(), bound.as_float()) {
        (Some(n @ 1..), _) => draw(vm, |generator| generator.random_range(0..n)).into(),
        (_, Some(x)) if x > 0.0 && x.is_finite() => (x * draw(vm, |generator| generator.random::<f64>())).into(),
        _ => {
            let n = bound
                .as_exact()
                .filter(|n| n.sign() == Sign::Plus)
                .ok_or_else(|| Error::expected("a finite bound above 0", bound))?;
            // With 128 bits to spare, the remainder is as good as uniform.
            let digits = draw(vm, |generator| (0..n.bits() / 32 + 5).map(|_| generator.next_u32()).collect());
            (BigInt::new(Sign::Plus, digits) % &*n).into()
        }
    })
}

fn discrete(vm: &Vm, items: Value, weights: Value) -> Result {
    let [item_count, weight_count] = [items, weights].map(|list| list.list_length().unwrap_or(0));
    if item_count != weight_count {
        fail!("each item needs one weight, but the lists have {item_count} and {weight_count} items");
    }
    let (mut total, mut totals) = (0.0, SmallVec::<[f64; 16]>::new());
    for weight in weights.items() {
        total += weight.to::<Weight>()?.0;
        totals.push(total);
    }
    if total == 0.0 || total.is_infinite() {
        return Err(Error::expected("weights with a finite sum above 0", weights));
    }
    let point = (total * draw(vm, |generator| generator.random::<f64>())).min(total.next_down());
    Ok(items.items().nth(totals.partition_point(|&total| total <= point)).expect("the point is below the total"))
}

/// The number that lies this share of the way from `low` to `high`.
fn between(low: f64, high: f64, share: f64) -> f64 {
    (low * (1.0 - share) + high * share).clamp(low, high)
}

fn empirical(vm: &Vm, data: Value) -> Result<f64> {
    let mut numbers: Vec<_> = data.to_list_of()?.into_iter().map(|Measurement(number)| number).collect();
    let gaps = numbers.len().checked_sub(1).ok_or_else(|| Error::expected("a list that is not empty", data))?;
    let place = gaps as f64 * draw(vm, |generator| generator.random::<f64>());
    let (_, &mut low, above) = numbers.select_nth_unstable_by(place as usize, f64::total_cmp);
    Ok(between(low, above.iter().copied().reduce(f64::min).unwrap_or(low), place.fract()))
}

fn pert(vm: &Vm, low: f64, mode: f64, high: f64) -> Result<f64> {
    if !(low..=high).contains(&mode) {
        fail!("the mode must lie between the low and the high end");
    }
    // Halves cannot overflow.
    let width = high / 2.0 - low / 2.0;
    let peak = if width > 0.0 { (mode / 2.0 - low / 2.0) / width } else { 0.5 };
    Ok(between(low, high, sample(vm, Beta::new(1.0 + 4.0 * peak, 5.0 - 4.0 * peak))?))
}

fn period_uniform(vm: &Vm, Period(index): Period) -> f64 {
    note_draw();
    let z = &vm.singleton::<Sources>().period[index];
    z.update(|z| z * PERIOD_MULTIPLIER % PERIOD_MODULUS);
    z.get() as f64 / PERIOD_MODULUS as f64
}

fn pc_random_below(vm: &Vm, bound: Value) -> Result {
    /// The time of a draw grows with the square of this.
    const MOST_BITS: u64 = 100_000;
    let Some(whole) = bound.as_exact().filter(|whole| whole.sign() == Sign::Plus) else { return below(vm, bound) };
    if whole.bits() > MOST_BITS {
        fail!("the bound may have at most {MOST_BITS} bits");
    }
    note_draw();
    let sources = vm.singleton::<Sources>();
    let mut generator = sources.pc_random.get();
    let number = generator.below(&whole);
    sources.pc_random.set(generator);
    Ok(number.into())
}

fn period_normal(vm: &Vm, mean: f64, deviation: f64, stream: Period) -> f64 {
    #[allow(clippy::approx_constant, reason = "period programs drew with this very value")]
    const PERIOD_PI: f64 = 3.14159;
    let (first, second) = (period_uniform(vm, stream), period_uniform(vm, stream));
    mean + deviation * (-2.0 * first.ln()).sqrt() * (2.0 * PERIOD_PI * second).cos()
}

/// The mean and deviation of the logarithm of a lognormal value.
fn of_logarithm(mean: f64, deviation: f64) -> (f64, f64) {
    let variance = (1.0 + (deviation / mean).powi(2)).ln();
    (mean.ln() - variance / 2.0, variance.sqrt())
}

primitives! {
    /// A number from 0 up to, but not including, the bound: an integer if that is exact.
    "random" [&vm] (bound: Value) { below(vm, bound)? }
    "%period-random" [&vm] (bound: Value) { pc_random_below(vm, bound)? }
    /// Starts `random` again, at a place that the number decides.
    "%period-randomize" [&vm] (number: i64) { vm.singleton::<Sources>().randomize(number) }
    /// A number between 0 and 1.
    "random-real" [&vm] () { draw(vm, |generator| generator.sample::<f64, _>(rand_distr::Open01)) }
    /// A number between the two, each as likely as another.
    "random-uniform" [&vm] (low: Low, high: High) {
        if low.0 > high.0 {
            fail!("the low end, {}, is above the high end, {}", low.0, high.0);
        }
        low.0 + (high.0 - low.0) * draw(vm, |generator| generator.random::<f64>())
    }
    /// An exponentially distributed number.
    "random-exponential" [&vm] (mean: MeanFromZero) { mean.0 * draw(vm, |generator| generator.sample::<f64, _>(Exp1)) }
    /// A normally distributed number.
    "random-normal" [&vm] (mean: Mean, deviation: Deviation) {
        mean.0 + deviation.0 * draw(vm, |generator| generator.sample::<f64, _>(StandardNormal))
    }
    /// A lognormally distributed number. The mean and deviation are those of the number itself.
    "random-lognormal" [&vm] (mean: MeanAboveZero, deviation: Deviation) {
        let (mean, deviation) = of_logarithm(mean.0, deviation.0);
        sample(vm, LogNormal::new(mean, deviation))?
    }
    /// A number from a triangular distribution.
    "random-triangular" [&vm] (low: Low, mode: Mode, high: High) {
        sample(vm, Triangular::new(low.0, high.0, mode.0).map_err(|_| "the mode must lie between the low and the high end"))?
    }
    /// An exact integer from a Poisson distribution.
    "random-poisson" [&vm] (mean: MeanCount) {
        if mean.0 == 0.0 { 0 } else { sample::<f64, _>(vm, Poisson::new(mean.0))? as u64 }
    }
    /// A number from a Weibull distribution.
    "random-weibull" [&vm] (shape: Shape, scale: Scale) { sample(vm, Weibull::new(scale.0, shape.0))? }
    /// A number from a gamma distribution.
    "random-gamma" [&vm] (shape: Shape, scale: Scale) { sample(vm, Gamma::new(shape.0, scale.0))? }
    /// The sum of so many exponentially distributed stages. The mean is that of the sum.
    "random-erlang" [&vm] (stages: Stages, mean: MeanFromZero) { mean.0 * sample(vm, Gamma::new(stages.0, 1.0 / stages.0))? }
    /// A number from 0 to 1 from a beta distribution, whose mean is a / (a + b).
    "random-beta" [&vm] (a: BetaShape, b: BetaShape) { sample(vm, Beta::new(a.0, b.0))? }
    /// A number from a PERT distribution: a beta distribution between the ends, whose mean is (low + 4 mode + high) / 6.
    "random-pert" [&vm] (low: Low, mode: Mode, high: High) { pert(vm, low.0, mode.0, high.0)? }
    /// `#t` with this probability, and else `#f`.
    "random-bernoulli" [&vm] (probability: Probability) { draw(vm, |generator| generator.random::<f64>()) < probability.0 }
    /// An exact integer from `low` to `high`, both included, each as likely as another.
    "random-integer" [&vm] (low: i64, high: i64) {
        if low > high {
            fail!("the low end, {low}, is above the high end, {high}");
        }
        draw(vm, |generator| generator.random_range(low..=high))
    }
    /// How many of the trials succeed, if each does with this probability.
    "random-binomial" [&vm] (trials: Trials, probability: Probability) { sample(vm, Binomial::new(trials.0, probability.0))? }
    /// How many trials fail before the first succeeds, if each does with this probability. It may be 0, and its mean is
    /// (1 - p) / p.
    "random-geometric" [&vm] (probability: ChanceOfSuccess) {
        (draw(vm, |generator| generator.sample::<f64, _>(Exp1)) / -(-probability.0).ln_1p()) as u64
    }
    /// A number from the distribution of the data, interpolated: each gap between neighbours in size is as likely as
    /// another, and is evenly filled. It is never outside their range.
    "random-empirical" [&vm] (numbers: Value) { empirical(vm, numbers)? }
    /// One item of the list.
    "random-choice" [&vm] (list: List) {
        let count = Some(list.0.items().count()).filter(|&count| count > 0);
        let count = count.ok_or_else(|| Error::expected("a list that is not empty", list.0))?;
        list.0.items().nth(draw(vm, |generator| generator.random_range(0..count as u64)) as usize)
    }
    /// One of the items, each as likely as its share of the weights.
    "random-discrete" [&vm] (items: List, weights: List) { discrete(vm, items.0, weights.0)? }

    /// The next number between 0 and 1 from a period stream.
    "rand" [&vm] (stream: Period) { period_uniform(vm, stream) }
    /// A uniform number from a period stream.
    "unifrm" [&vm] (low: f64, high: f64, stream: Period) { low + period_uniform(vm, stream) * (high - low) }
    /// An exponential number from a period stream.
    "expon" [&vm] (mean: f64, stream: Period) { -mean * period_uniform(vm, stream).ln() }
    /// A normal number from a period stream.
    "normal" [&vm] (mean: f64, deviation: f64, stream: Period) { period_normal(vm, mean, deviation, stream) }
    /// A lognormal number from a period stream. The mean and deviation are those of the number itself.
    "lognormal" [&vm] (mean: MeanAboveZero, deviation: f64, stream: Period) {
        let (mean, deviation) = of_logarithm(mean.0, deviation);
        period_normal(vm, mean, deviation, stream).exp()
    }
    /// Sets the state of a period stream.
    "randst" [&vm] (z: usize, stream: Period) {
        if !(1..PERIOD_MODULUS).contains(&(z as u64)) {
            fail!("the state of a stream must be from 1 to {}, but is {z}", PERIOD_MODULUS - 1);
        }
        vm.singleton::<Sources>().period[stream.0].set(z as u64)
    }
    /// The state of a period stream.
    "randgt" [&vm] (stream: Period) { vm.singleton::<Sources>().period[stream.0].get() }
    /// Puts all period streams back to their start.
    "reset-seeds" [&vm] () { vm.singleton::<Sources>().reset_period_streams() }
}
