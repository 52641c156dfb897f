//! What the summary of a tally or a level tells.

use crate::bridge::collectors::CollectorObject;
use crate::bridge::collectors::record::number_to_value;
use crate::bridge::model::time;
use crate::scheme::data::{Result, Value, fail, from_value, list};
use crate::scheme::vm::{Transfer, Vm, primitives};
use crate::statistics::{Collector, Distribution, MOST_DOUBT};

/// Each takes a pass over the summary.
const MOST_EDGES: usize = 10_000;

const PARTIAL: &str = "knows only the values since this collector was resumed, as its file had no summary of the earlier \
    ones; use stat-reset! or 'warm-up, so that all its statistics cover one period";
const TOO_SHORT: &str = "may be too narrow, since the run is too short for its batches to be independent; run for longer, \
    leave out the start-up with 'warm-up, or use replicate";
const NO_TIMES: &str = "cannot tell a time, since this tally's observations were not made in the course of one run; use a \
    tally that a model keeps in its state";

struct Share(f64);
struct Edge(f64);

from_value!(Share, "a share from 0 to 1", |value| value.as_real().filter(|it| (0.0..=1.0).contains(it)).map(Share));
from_value!(Edge, "a number other than +nan.0", |value| value.as_real().filter(|it| !it.is_nan()).map(Edge));

/// What the primitive `who` is to return. A warning is given in Scheme, which can tell where the user's call stands.
fn answer(vm: &mut Vm, who: &str, collector: &CollectorObject, result: Value, warning: Option<&str>) -> Result {
    let is_partial = collector.read(|statistics, _| statistics.is_summary_partial);
    let Some(warning) = is_partial.then_some(PARTIAL).or(warning) else { return Ok(result) };
    let warn = vm.library_value("%warn-and-give")?;
    Ok(vm.transfer(Transfer::Apply(warn, vec![format!("{who} {warning}").as_str().into(), result])))
}

fn doubt_about(distribution: &Distribution, edges: &[f64]) -> Option<String> {
    let (edge, doubt) = edges.iter().map(|&edge| (edge, distribution.doubt_at(edge))).find(|it| it.1 > MOST_DOUBT)?;
    let cause = "since the collector has had over 1,000 distinct values, and many lie too near that to be told apart";
    let (doubt, edge) = (format!("{doubt:.2}"), time::to_string(edge));
    Some(format!(
        "may be wrong by about {doubt} at {edge}, {cause}; for an exact share, collect (if (<= x {edge}) 1 0)"
    ))
}

/// The shares that the edges part, and perhaps a warning.
fn shares(collector: &CollectorObject, edges: &[f64]) -> (Vec<f64>, Option<String>) {
    match collector.read(Collector::distribution) {
        Some(distribution) => (distribution.shares(edges), doubt_about(&distribution, edges)),
        None => (vec![f64::NAN; edges.len() + 1], None),
    }
}

primitives! {
    /// The least value that has this share of the weight at or below it, or `+nan.0` if there is none. It is exact for up
    /// to 1,000 distinct values, and else within 1%. A level weighs by time.
    "stat-quantile" [vm] (collector: &CollectorObject, share: Share) {
        let quantile = collector.read(Collector::distribution).map(|distribution| distribution.quantile(share.0));
        answer(vm, "stat-quantile", collector, number_to_value(quantile), None)?
    }

    /// The share of the weight that is at or below the limit, or `+nan.0` for an empty tally.
    "stat-fraction" [vm] (collector: &CollectorObject, limit: Edge) {
        let (shares, warning) = shares(collector, &[limit.0]);
        answer(vm, "stat-fraction", collector, shares[0].into(), warning.as_deref())?
    }

    /// A list of the shares of the weight below, between and above the edges, which must rise. A value on an edge counts
    /// as below it.
    "stat-histogram" [vm] (collector: &CollectorObject, edges: Value) {
        let edges: Vec<_> = edges.to_list_of()?.into_iter().map(|Edge(edge)| edge).collect();
        if edges.is_empty() {
            fail!("the list of edges is empty");
        } else if edges.len() > MOST_EDGES {
            fail!("a histogram may have at most {MOST_EDGES} edges, but got {}", edges.len());
        } else if let Some(pair) = edges.windows(2).find(|pair| pair[0] >= pair[1]) {
            fail!("the edges must rise, but {} follows {}", time::to_string(pair[1]), time::to_string(pair[0]));
        }
        let (shares, warning) = shares(collector, &edges);
        answer(vm, "stat-histogram", collector, list(shares), warning.as_deref())?
    }

    /// The 95% confidence interval for the mean, as `(low high)`. Up to 64 observations count as independent. More, or a
    /// level, go by batch means, with a warning if the run is too short. Both ends are `+nan.0` below two observations.
    "stat-interval" [vm] (collector: &CollectorObject) {
        let interval = collector.read(Collector::interval);
        let ends = interval.map_or([f64::NAN; 2], |interval| [interval.low, interval.high]);
        let warning = interval.is_some_and(|interval| interval.is_too_short).then_some(TOO_SHORT);
        answer(vm, "stat-interval", collector, list(ends), warning)?
    }

    /// The time at which the start-up seems to have ended, by MSER. It is `#f` if it has not, or if there are too few
    /// values to tell.
    "stat-warm-up" [vm] (collector: &CollectorObject) {
        let end = collector.read(Collector::end_of_start_up);
        let lacks_times = end.is_some() && !collector.read(Collector::has_times);
        let end = end.filter(|_| !lacks_times).map(time::to_value);
        answer(vm, "stat-warm-up", collector, end.into(), lacks_times.then_some(NO_TIMES))?
    }
}
