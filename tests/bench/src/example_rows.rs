//! Each example at ten times its size, beside itself as it is, so that a cost that grows too fast shows.

use crate::job::Job;
use crate::rows::{Measure, Row};

/// On each line, an example and the parameters that enlarge it. A test in `tests/cli` checks that none is left out.
const SIZES: &str = include_str!("../example-sizes.txt");
/// The models of a larger example fit the caches less well.
const MOST_GROWTH: f64 = 15.0;

pub fn all() -> impl Iterator<Item = Row> {
    SIZES.lines().filter_map(|line| line.split_once(' ')).map(|(example, parameters)| {
        let settings: String = parameters.split_whitespace().map(|parameter| format!(" --set {parameter}")).collect();
        Row {
            name: format!("example-{example}").leak(),
            measure: Measure::WholeProcess,
            ours: Job::new(format!("devs examples {example}{settings}"), ""),
            peer: Some(("1/10", Job::new(format!("devs examples {example}"), ""))),
            targets: Some([MOST_GROWTH; 2]),
        }
    })
}
