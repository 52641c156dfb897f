//! What the summary of a tally or a level tells.

use crate::bridge::collectors::CollectorObject;
use crate::bridge::collectors::record::number_to_value;
use crate::scheme::data::{Position, from_value};
use crate::scheme::runtime::warnings::warn_once;
use crate::scheme::vm::{Vm, primitives};
use crate::statistics::Collector;

struct Share(f64);

from_value!(Share, "a share from 0 to 1", |value| value.as_real().filter(|it| (0.0..=1.0).contains(it)).map(Share));

fn read_summary<T>(vm: &Vm, who: &str, collector: &CollectorObject, read: impl FnOnce(&Collector, f64) -> T) -> T {
    if collector.read(|statistics, _| statistics.is_summary_partial) {
        let fact =
            "knows only the values since this collector was resumed, as its file had no summary of the earlier ones";
        let message = format!("{who} {fact}; use stat-reset! or 'warm-up, so that all its statistics cover one period");
        warn_once(vm, &format!("partial {who}"), Position::NONE, &message);
    }
    collector.read(read)
}

primitives! {
    /// The least value that has this share of the weight at or below it, or `+nan.0` if there is none. It is exact for up
    /// to 1,000 distinct values, and else within 1%. A level weighs by time.
    "stat-quantile" [&vm] (collector: &CollectorObject, share: Share) {
        let distribution = read_summary(vm, "stat-quantile", collector, Collector::distribution);
        number_to_value(distribution.map(|distribution| distribution.quantile(share.0)))
    }
}
