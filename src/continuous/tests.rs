use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::flat::Flat;
use super::jacobian::Jacobian;
use super::{Event, Failure, Flight, Gap, System, Tolerance, Workspace};

type Rates<'a> = &'a dyn Fn(f64, &[f64], &mut [f64]);
type Excess<'a> = &'a dyn Fn(&[f64]) -> f64;

struct Equations<'a> {
    rates: Rates<'a>,
    excess: Option<Excess<'a>>,
    reads_time: bool,
    evaluations: usize,
}

impl System for Equations<'_> {
    type Error = &'static str;

    fn rates(&mut self, time: f64, values: &[f64], rates: &mut [f64]) -> Result<(), Self::Error> {
        self.evaluations += 1;
        (self.rates)(time, values, rates);
        if rates.iter().all(|rate| rate.is_finite()) { Ok(()) } else { Err("no number") }
    }

    fn gaps(&mut self, _: f64, values: &[f64], gaps: &mut Vec<Gap>) -> Result<(), Self::Error> {
        let rounding = 2.0 * f64::EPSILON * values[0].abs();
        gaps.extend(self.excess.map(|excess| Gap {
            excess: excess(values),
            is_strict: true,
            tolerance: 1e-8,
            rounding,
        }));
        Ok(())
    }

    fn comparison_count(&self) -> usize {
        self.excess.iter().len()
    }

    fn has_read_time(&self) -> bool {
        self.reads_time
    }

    fn is_read(&self, _: usize) -> bool {
        true
    }

    fn is_fatal(_: &Self::Error) -> bool {
        false
    }
}

fn system(rates: Rates) -> Equations {
    Equations { rates, excess: None, reads_time: false, evaluations: 0 }
}

fn tolerance(relative: f64) -> Tolerance {
    Tolerance { relative, absolute: relative / 100.0 }
}

fn values_at(flight: &Flight, time: f64) -> Vec<f64> {
    let mut values = Vec::new();
    flight.values_at(time, &mut values);
    values
}

/// Up to a crossing or the horizon. `at_step` may replace the flight and its workspace.
fn fly_with(
    system: &mut Equations,
    (start, relative, horizon): (&[f64], f64, f64),
    mut at_step: impl FnMut(&mut Flight, &mut Workspace),
) -> Result<Flight, Failure<&'static str>> {
    let (mut flight, mut workspace) = (Flight::default(), Workspace::default());
    flight.restart(system, &mut workspace, start, tolerance(relative), horizon)?;
    while flight.event == Event::Step {
        at_step(&mut flight, &mut workspace);
        flight.go_to(system, &mut workspace, flight.next).unwrap();
        flight.look_ahead(system, &mut workspace)?;
    }
    Ok(flight)
}

fn fly(system: &mut Equations, start: &[f64], relative: f64, horizon: f64) -> Flight {
    fly_with(system, (start, relative, horizon), |_, _| {}).unwrap()
}

/// At the end of each step and within it.
fn worst_error(system: &mut Equations, start: &[f64], relative: f64, horizon: f64, exact: fn(f64) -> f64) -> f64 {
    let (mut worst, mut last) = (0.0_f64, 0.0);
    let measure = |flight: &mut Flight, _: &mut Workspace| {
        for time in [0.3, 0.85, 1.0].map(|share| last + share * (flight.next - last)) {
            worst = worst.max((values_at(flight, time)[0] - exact(time)).abs());
        }
        last = flight.next;
    };
    fly_with(system, (start, relative, horizon), measure).unwrap();
    worst
}

fn oscillator(_: f64, values: &[f64], rates: &mut [f64]) {
    rates.copy_from_slice(&[values[1], -values[0]]);
}

fn van_der_pol(_: f64, values: &[f64], rates: &mut [f64]) {
    rates.copy_from_slice(&[values[1], 1000.0 * (1.0 - values[0] * values[0]) * values[1] - values[0]]);
}

fn robertson(_: f64, y: &[f64], rates: &mut [f64]) {
    let [first, second, third] = [0.04 * y[0], 3e7 * y[1] * y[1], 1e4 * y[1] * y[2]];
    rates.copy_from_slice(&[third - first, first - second - third, second]);
}

#[test]
fn the_error_falls_with_the_tolerance_in_both_methods() {
    let pulled = |time: f64, values: &[f64], rates: &mut [f64]| rates[0] = time.cos() - 1e6 * (values[0] - time.sin());
    for relative in [1e-3, 1e-5, 1e-7, 1e-9, 1e-11] {
        let explicit = worst_error(&mut system(&oscillator), &[0.0, 1.0], relative, 10.0, f64::sin);
        let mut stiff = system(&pulled);
        let implicit = worst_error(&mut stiff, &[0.0], relative, 10.0, f64::sin);
        assert!(explicit < 5.0 * relative && implicit < 2.0 * relative, "{relative}: {explicit}, {implicit}");
        assert!(stiff.evaluations < 50_000, "{relative}: {}", stiff.evaluations);
    }
}

#[test]
fn stiff_problems_have_their_known_answers() {
    let cases: [(Rates, &[f64], f64, f64); 2] =
        [(&robertson, &[1.0, 0.0, 0.0], 40.0, 0.715_827_068_7), (&van_der_pol, &[2.0, 0.0], 3000.0, -1.510_606_936_7)];
    for (rates, start, end, expected) in cases {
        let mut system = system(rates);
        let found = values_at(&fly(&mut system, start, 1e-8, end), end)[0];
        assert!((found - expected).abs() < 1e-6 && system.evaluations < 50_000, "{found}, {}", system.evaluations);
    }
}

#[test]
fn a_variable_below_the_absolute_tolerance_does_not_stall_the_steps() {
    let mut system = system(&robertson);
    let found = values_at(&fly(&mut system, &[1.0, 0.0, 0.0], 1e-5, 1e7), 1e7)[0];
    assert!((found - 2.076e-4).abs() < 1e-6 && system.evaluations < 20_000, "{found}, {}", system.evaluations);
}

#[test]
fn a_stiff_decay_is_followed_within_the_tolerance_by_few_evaluations() {
    let decay = |_: f64, y: &[f64], rates: &mut [f64]| rates.copy_from_slice(&[-y[1], y[1] - 1e6 * (y[1] - y[0])]);
    let mut system = system(&decay);
    // The slow root of x² + 999,999 x + 1,000,000.
    const RATE: f64 = 1.000_002_000_006;
    let error = worst_error(&mut system, &[1.0, RATE], 1e-8, 5.0, |time| (-RATE * time).exp());
    assert!(error < 1e-8 && system.evaluations < 600, "{error}, {}", system.evaluations);
}

#[test]
fn it_follows_a_stiffness_that_ends() {
    let released = |time: f64, values: &[f64], rates: &mut [f64]| {
        rates.copy_from_slice(&[1.0 - if time < 5.0 { 1e10 } else { 0.0 } * values[0], -values[1]]);
    };
    let mut system = system(&released);
    let mut was_stiff = false;
    let flight = fly_with(&mut system, (&[0.0, 1.0], 1e-8, 20.0), |flight, _| was_stiff |= flight.is_stiff()).unwrap();
    assert!(was_stiff && !flight.is_stiff());
    assert!((values_at(&flight, 20.0)[0] - 15.0).abs() < 1e-6);
}

#[test]
fn short_pulses_in_time_are_not_stepped_over() {
    let pulses = |time: f64, _: &[f64], rates: &mut [f64]| rates[0] = f64::from(time % 24.0 < 2.0);
    let flight = fly(&mut Equations { reads_time: true, ..system(&pulses) }, &[0.0], 1e-8, 24.0 * 365.0);
    assert!((values_at(&flight, flight.next)[0] - 730.0).abs() < 0.1);
}

#[test]
fn a_crossing_there_and_back_within_a_step_is_found() {
    let mut random = Pcg64::seed_from_u64(1);
    for _ in 0..200 {
        // A parabola is followed exactly, so the steps are long.
        let (speed, margin): (f64, f64) =
            (random.random_range(0.1..100.0), 10f64.powf(random.random_range(-10.0..-1.0)));
        let thrown = |_: f64, values: &[f64], rates: &mut [f64]| rates.copy_from_slice(&[values[1], -1.0]);
        let peak = speed * speed / 2.0;
        let reached = |values: &[f64]| values[0] - peak * (1.0 - margin);
        let flight = fly(&mut Equations { excess: Some(&reached), ..system(&thrown) }, &[0.0, speed], 1e-8, 1e4);
        assert!(flight.event == Event::Crossing(0) && (flight.next / speed - 1.0 + margin.sqrt()).abs() < 1e-8);

        let missed = |values: &[f64]| values[0] - peak * (1.0 + margin);
        let flight = fly(&mut Equations { excess: Some(&missed), ..system(&thrown) }, &[0.0, speed], 1e-8, 1e4);
        assert_eq!(flight.event, Event::Horizon);

        // At a kink, the comparison must hold by ten times the tolerance.
        let margin = margin.max(1e-7);
        let near = |values: &[f64]| margin - (values[0] - speed).abs();
        let flight =
            fly(&mut Equations { excess: Some(&near), ..system(&|_, _, rates| rates[0] = 1.0) }, &[0.0], 1e-8, 1e4);
        assert!((flight.next - (speed - margin)).abs() < 1e-11, "{speed} {margin}");
    }
}

#[test]
fn a_bound_that_is_only_approached_is_not_crossed() {
    for relative in [1e-8, 1e-9, 1e-10, 1e-12] {
        let cooling = system(&|_, values, rates| rates[0] = (30.0 - values[0]) / 20.0);
        let mut system = Equations { excess: Some(&|values| values[0] - 30.0), ..cooling };
        assert_eq!(fly(&mut system, &[10.0], relative, 1e6).event, Event::Horizon);
    }
}

#[test]
fn equations_that_end_at_a_bound_reach_it() {
    let draining = system(&|_, values, rates| rates[0] = -values[0].sqrt());
    let flight = fly(&mut Equations { excess: Some(&|values| -values[0]), ..draining }, &[4.0], 1e-8, 10.0);
    assert!(flight.event == Event::Crossing(0) && (flight.next - 4.0).abs() < 1e-4);
}

#[test]
fn failures_name_the_variable() {
    let failure = |rates: Rates| fly_with(&mut system(rates), (&[1.0, 1.0], 1e-8, 5.0), |_, _| {}).err();
    assert_eq!(failure(&|_, y, rates| rates.copy_from_slice(&[-y[0], y[1] * y[1]])), Some(Failure::BlowUp(1)));
    assert_eq!(failure(&|_, y, rates| rates.copy_from_slice(&[-y[0], -y[1].signum()])), Some(Failure::Chatter(1)));
    assert_eq!(failure(&|_, y, rates| rates.copy_from_slice(&[-1.0, y[0].sqrt()])), Some(Failure::System("no number")));
}

#[test]
fn a_flight_that_is_read_back_goes_on_bit_for_bit() {
    let written = |flight: &Flight| {
        let mut numbers = Vec::new();
        flight.write(&mut numbers);
        numbers
    };
    let read_back = |flight: &mut Flight, workspace: &mut Workspace| {
        (*flight, *workspace) = (Flight::read(&mut written(flight).into_iter()).unwrap(), Workspace::default());
        assert!(flight.fits(2));
    };
    let plain = fly(&mut system(&van_der_pol), &[2.0, 0.0], 1e-6, 1000.0);
    let interrupted = fly_with(&mut system(&van_der_pol), (&[2.0, 0.0], 1e-6, 1000.0), read_back).unwrap();
    assert_eq!(written(&plain), written(&interrupted));
}

#[test]
fn sparse_systems_of_any_pattern_are_solved() {
    let mut random = Pcg64::seed_from_u64(2);
    for _ in 0..300 {
        let (size, density) = (random.random_range(1..60), random.random::<f64>().powi(3));
        let mut entry = |_| if random.random_bool(density) { random.random_range(-1.0..1.0) } else { 0.0 };
        let rows: Vec<Vec<f64>> = (0..size).map(|_| (0..size).map(&mut entry).collect()).collect();
        let linear = |_: f64, values: &[f64], rates: &mut [f64]| {
            rates
                .iter_mut()
                .zip(&rows)
                .for_each(|(rate, row)| *rate = row.iter().zip(values).map(|(a, b)| a * b).sum());
        };
        let jacobian = Jacobian::at(&mut system(&linear), tolerance(1e-8), 0.0, &vec![0.0; size]).unwrap();
        let solution: Vec<f64> = (0..size).map(|_| random.random()).collect();
        let mut product = vec![0.0; size];
        linear(0.0, &solution, &mut product);
        let mut real: Vec<_> = solution.iter().zip(&product).map(|(item, product)| 9.0 * item - product).collect();
        let mut complex: Vec<_> = real.iter().zip(&solution).flat_map(|(&real, item)| [real, 2.0 * item]).collect();
        jacobian.real_factors(9.0).unwrap().solve(&mut real);
        jacobian.complex_factors(9.0, 2.0).unwrap().solve(&mut complex);
        for ((item, real), [same, imaginary]) in solution.iter().zip(real).zip(complex.as_chunks().0) {
            assert!((real - item).abs() + (same - item).abs() + imaginary.abs() < 1e-9);
        }
    }
}

#[test]
fn a_jacobian_with_too_many_entries_is_refused() {
    let each_reads_all: Rates = &|_, y, rates| rates.fill(-y.iter().sum::<f64>());
    let values = vec![0.0; super::MOST_DEPENDENCES.isqrt() + 1];
    let jacobian = Jacobian::at(&mut system(each_reads_all), tolerance(1e-8), 0.0, &values);
    assert_eq!(jacobian.err(), Some(Failure::TooDense));
}
