//! Small studies with a warm-up and replications, whose every statistic has a closed form.

use std::collections::BTreeMap;

use crate::support::{Sandbox, files_below, repository};

/// Beside each result `NAME`, a study records `theory-NAME`. It may load an example, and so check that.
#[test]
fn every_estimate_agrees_with_theory() {
    for study in files_below(&repository().join("tests/studies")) {
        let (sandbox, name) =
            (Sandbox::copy_of(&repository().join("examples")), study.file_name().unwrap().to_str().unwrap());
        sandbox.write(name, std::fs::read(&study).unwrap());
        let finished = sandbox.devs(&["sweep", name, "--replications", "16"]);
        assert!(finished.status == 0 && !finished.stderr.contains("warning"), "{name}: {finished}");

        let summary = sandbox.read("results/summary.csv");
        let rows = summary.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
        let estimates: BTreeMap<_, _> =
            rows.map(|row| (row[0], [2, 3].map(|it| row[it].parse::<f64>().unwrap()))).collect();
        let theories: Vec<_> =
            estimates.iter().filter_map(|(name, [mean, _])| Some((name.strip_prefix("theory-")?, mean))).collect();
        assert!(theories.len() >= 2, "{name}");
        for (result, theory) in theories {
            let [mean, deviation] = estimates[result];
            let standard_error = deviation / 4.0;
            let is_sharp = standard_error < 0.03 * theory;
            assert!(
                (mean - theory).abs() <= 3.5 * standard_error && is_sharp,
                "{name}: {result} is {mean}, not {theory}"
            );
        }
    }
}
