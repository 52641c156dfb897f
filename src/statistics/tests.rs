//! What summaries promise, on seeded random values.

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_pcg::Pcg64Mcg;

use super::Number::{Exact, Inexact};
use super::{Collector, Number, Summary};

type Source = fn(&mut Pcg64Mcg) -> f64;

const SOURCES: [Source; 8] = [
    |random| random.sample(Exp1),
    |random| random.sample(StandardNormal),
    |random| 1e9 + random.sample::<f64, _>(StandardNormal),
    |random| -random.random::<f64>().powi(-3),
    |random| random.random_range(-700.0..700.0f64).exp(),
    |random| random.random_range(-3000..3000).into(),
    |random| (random.sample::<f64, _>(Exp1) - 1.0).max(0.0) * 50.0,
    |random| [f64::NEG_INFINITY, -0.0, f64::INFINITY, random.random(), f64::MAX][random.random_range(0..5)],
];
const SHARES: [f64; 11] = [0.0, 0.00013, 0.0013, 0.013, 0.25, 0.5, 0.75, 0.987, 0.9987, 0.99987, 1.0];

/// A collector, its clock, and its values in rising order with their weights.
fn fed(source: Source, count: usize, is_level: bool) -> (Collector, f64, Vec<(f64, f64)>) {
    let mut collector = if is_level { Collector::level(None) } else { Collector::tally() };
    let (mut random, mut now, mut values) = (Pcg64Mcg::seed_from_u64(count as u64), 0.0, Vec::new());
    for _ in 0..count {
        let (value, weight) = (source(&mut random), if is_level { random.sample(Exp1) } else { 1.0 });
        collector.add(Inexact(value), now);
        now += weight;
        values.push((value, weight));
    }
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    (collector, now, values)
}

fn cases() -> impl Iterator<Item = (Collector, f64, Vec<(f64, f64)>)> {
    let counts = [1, 5, 17, 1000, 1001, 1500, 50_000];
    let kinds = counts.into_iter().flat_map(|count| [(count, false), (count, true)]);
    kinds.flat_map(|(count, is_level)| SOURCES.map(|source| fed(source, count, is_level)))
}

#[test]
fn quantiles_are_exact_for_few_values_and_else_within_one_percent() {
    for (collector, now, values) in cases() {
        let (distribution, total) = (collector.distribution(now).unwrap(), values.iter().map(|it| it.1).sum::<f64>());
        for share in SHARES {
            let mut gathered = 0.0;
            let reaching = values.iter().find(|(_, weight)| {
                gathered += weight;
                gathered / total >= share
            });
            let (expected, found) = (reaching.unwrap().0, distribution.quantile(share).to_f64());
            let is_near = values.len() > 1000 && (found / expected - 1.0).abs() < 0.008;
            assert!(found == expected || is_near, "{share} of {}: {found}, not {expected}", values.len());
        }
    }
}

#[test]
fn shares_are_within_one_in_a_hundred_unless_they_are_doubted() {
    let mut doubted = 0;
    for (collector, now, values) in cases() {
        let (distribution, total) = (collector.distribution(now).unwrap(), values.iter().map(|it| it.1).sum::<f64>());
        for (edge, _) in SHARES.map(|share| values[(share * (values.len() - 1) as f64) as usize]) {
            let expected = values.iter().filter(|it| it.0 <= edge).map(|it| it.1).sum::<f64>() / total;
            let (found, allowed) = (distribution.shares(&[edge])[0], if values.len() > 1000 { 0.01 } else { 1e-12 });
            let is_doubted = distribution.doubt_at(edge) > 0.01;
            doubted += usize::from(is_doubted);
            assert!((found - expected).abs() < allowed || is_doubted, "at {edge}: {found}, not {expected}");
        }
    }
    assert!(doubted < 20, "{doubted}");
}

#[test]
fn a_summary_that_is_read_back_goes_on_to_the_same_bits() {
    let numbers = |collector: &Collector| -> Vec<_> { collector.summary.to_numbers().iter().map(|it| it.1).collect() };
    for (mut original, now, _) in cases() {
        let summary = Summary::from_numbers(&numbers(&original), original.level.is_some()).unwrap();
        let mut resumed = Collector { summary, ..original.clone() };
        for step in 0..1200 {
            let (value, time) = (Inexact(f64::from(step - 300) * 1.7), now + f64::from(step));
            original.add(value, time);
            resumed.add(value, time);
        }
        assert_eq!(format!("{:?}", numbers(&original)), format!("{:?}", numbers(&resumed)));
    }
}

#[test]
fn a_summary_is_small_for_few_values_and_stops_growing() {
    assert_eq!(Collector::level(None).summary.bytes(), 0);
    assert!(fed(SOURCES[0], 4, false).0.summary.bytes() < 100);
    assert!(fed(|random| random.random_range(0..2).into(), 60, true).0.summary.bytes() < 600);
    assert!(fed(|random| random.random_range(0..2).into(), 1_000_000, true).0.summary.bytes() < 1400);
    assert!(fed(SOURCES[0], 1_000_000, false).0.summary.bytes() < 20_000);
    assert!(fed(SOURCES[4], 100_000, false).0.summary.bytes() < 1_100_000);
}

#[test]
fn the_batches_of_a_course_add_up_to_the_mean() {
    for count in [1, 3, 17, 100, 12_345] {
        let (level, now, _) = fed(SOURCES[0], count, true);
        let course = level.course(now);
        let area: f64 = course.iter().map(|batch| batch.mean * (batch.end - batch.start)).sum();
        assert!((area / now / level.mean(now).unwrap().to_f64() - 1.0).abs() < 1e-10, "{count}");
        assert!((16..=129).contains(&course.len()), "{count}: {}", course.len());
    }
}

#[test]
fn moments_have_the_bits_of_wests_method_on_numbers() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    for _ in 0..2000 {
        let inexact_share = [0.0, 0.1, 1.0][random.random_range(0..3)];
        let mut number = || match random.random_bool(inexact_share) {
            true => Inexact(random.random()),
            false => Exact(random.random_range(0..4)),
        };
        let (mut level, mut now) = (Collector::level(None), 0.0);
        let [mut total, mut mean, mut squares] = [Number::ZERO; 3];
        for _ in 0..30 {
            let (value, later) = (number(), now + number().to_f64());
            level.add(value, now);
            level.weigh_until(later);
            let weight = Number::from_time(later) - Number::from_time(now);
            if weight.to_f64() > 0.0 {
                let deviation = value - mean;
                total = total + weight;
                mean = mean + weight * deviation / total;
                squares = squares + weight * deviation * (value - mean);
            }
            now = later;
            assert_eq!([level.moments.weight, level.moments.mean, level.moments.squares], [total, mean, squares]);
        }
    }
}

/// The waits in an M/M/1 queue at load 0.8, whose mean is 4, a level of whether its server is busy, and the clock.
fn queue(seed: u64, customers: usize, first_wait: f64) -> (Collector, Collector, f64) {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let (mut waits, mut busy, mut now, mut wait) = (Collector::tally(), Collector::level(None), 0.0, first_wait);
    for _ in 0..customers {
        waits.add(Inexact(wait), now);
        busy.add(Exact(1), now);
        let (stay, gap) = (wait + random.sample::<f64, _>(Exp1), 1.25 * random.sample::<f64, _>(Exp1));
        if stay < gap {
            busy.add(Exact(0), now + stay);
        }
        (now, wait) = (now + gap, (stay - gap).max(0.0));
    }
    (waits, busy, now)
}

/// In how many of 200 runs the intervals cover the mean wait and the load, and in how many the first is too short.
fn coverage(customers: usize) -> [usize; 3] {
    let mut counts = [0; 3];
    for seed in 0..200 {
        let (waits, busy, now) = queue(seed, customers, 0.0);
        let (wait, load) = (waits.interval(now).unwrap(), busy.interval(now).unwrap());
        let facts = [(wait.low..wait.high).contains(&4.0), (load.low..load.high).contains(&0.8), wait.is_too_short];
        counts = std::array::from_fn(|index| counts[index] + usize::from(facts[index]));
    }
    counts
}

#[test]
fn intervals_cover_the_true_mean_95_times_in_100() {
    let [waits, loads, too_short] = coverage(50_000);
    assert!((182..=197).contains(&waits) && (182..=197).contains(&loads), "{waits} {loads}");
    assert!(too_short <= 4, "{too_short}");
}

#[test]
fn a_run_that_is_too_short_to_cover_it_is_known_as_such() {
    let [waits, _, too_short] = coverage(500);
    assert!(waits < 160 && too_short > 190, "{waits} {too_short}");
}

#[test]
fn the_start_up_ends_when_a_backlog_has_gone() {
    let end = |seed, customers| {
        let (waits, _, now) = queue(seed, customers, 1000.0);
        waits.end_of_start_up(now)
    };
    // The backlog shrinks by 0.2 in each unit of time, and so lasts until about 5,000.
    let mut ends: Vec<_> = (0..50).filter_map(|seed| end(seed, 30_000)).collect();
    ends.sort_by(f64::total_cmp);
    assert!(ends.len() >= 45 && ends[0] > 3500.0 && ends[ends.len() / 2] < 6500.0, "{ends:?}");
    let unended = (0..50).filter(|&seed| end(seed, 3000).is_none()).count();
    assert!(unended >= 47, "{unended}");
}

#[test]
fn the_short_way_of_an_update_gives_what_the_long_one_does_to_the_last_bit() {
    let whole = |random: &mut Pcg64Mcg| Exact(random.random_range(-2..300));
    let sources = SOURCES
        .map(|source| Box::new(move |random: &mut Pcg64Mcg| Inexact(source(random))) as Box<dyn Fn(&mut _) -> _>);
    let mut short_ways = 0;
    for source in sources.into_iter().chain([Box::new(whole) as _]) {
        for new in [Collector::tally, || Collector::level(None)] {
            let (mut plain, mut quick, mut random, mut now) = (new(), new(), Pcg64Mcg::seed_from_u64(1), 0.0);
            for _ in 0..5000 {
                let value = source(&mut random);
                now += (random.random::<f64>() - 0.2).max(0.0);
                plain.add(value, now);
                match quick.add_usual(value, now) {
                    Some(()) => short_ways += 1,
                    None => quick.add(value, now),
                }
            }
            let all = |it: &Collector| {
                format!("{:?}", (it.count, it.range, it.mean(now), it.variance(now), it.summary.to_numbers()))
            };
            assert_eq!(all(&quick), all(&plain));
        }
    }
    assert!(short_ways > 30_000, "{short_ways}");
}
