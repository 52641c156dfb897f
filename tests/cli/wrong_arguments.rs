//! No procedure or method crashes or hangs, whatever it is given.

use crate::support::Sandbox;

/// These end the program or redirect what follows, when they are called rightly.
const SPARED: [&str; 8] = [
    "exit",
    "emergency-exit",
    "change-dir",
    "transcript-on",
    "start-log",
    "current-output-port",
    "current-error-port",
    "set-instant-limit!",
];

#[test]
fn every_procedure_and_method_survives_wrong_arguments() {
    let sandbox = Sandbox::new();
    let reference = sandbox.devs(&["reference"]).output();
    let names = reference
        .lines()
        .filter_map(|line| line.strip_prefix("- `")?.trim_start_matches('(').split([' ', ')', '`']).next());
    let names: Vec<_> = names.filter(|name| !SPARED.contains(name)).collect();
    sandbox.write("names", format!("({})", names.join(" "))).write("calls.scm", include_str!("wrong_arguments.scm"));
    let finished = sandbox.devs(&["--quiet", "calls.scm"]);
    let counts: Vec<usize> = finished.stdout.split_whitespace().map(|count| count.parse().unwrap()).collect();
    assert!(matches!(counts[..], [procedures, calls] if procedures > 500 && calls > 70_000), "{finished}");
}
