//! Results, warm-ups, ties and seeds from the command line.

use crate::support::Sandbox;

const CLOCKS: &str = "
    (define-atomic ticker
      (variables (period 1) (times (make-tally)))
      (phase on (hold period) (timeout (tally! times (now)) (record 'last period) (goto on)))
      (results (mean-time times) (nothing (make-tally))))
    (define-coupled clocks (components (fast ticker) (slow ticker 'period 2)))";

const DIE: &str = "(define-atomic die (variables (sum 0))
    (phase on (hold 1) (timeout (set! sum (+ sum (random 1000000))) (goto on))) (results (sum sum)))";

#[test]
fn the_results_of_all_models_are_written_as_json() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", format!("{CLOCKS} (simulate clocks 'until 10) (record \"a \\\"b\\\"\" '(1 two))"));
    let finished = sandbox.devs(&["s.scm", "--quiet", "--warm-up", "6", "--results", "all.json"]);
    assert_eq!(finished.to_string(), "");
    let expected = serde_json::json!({
        "last": 2, "clocks.fast.last": 1, "clocks.slow.last": 2,
        "mean-time": 9, "clocks.fast.mean-time": 8.5, "clocks.slow.mean-time": 9,
        "nothing": null, "clocks.fast.nothing": null, "clocks.slow.nothing": null,
        "a \"b\"": [1, "two"],
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&sandbox.read("all.json")).unwrap(), expected);
    sandbox.devs(&["s.scm", "--results", "all.csv"]).assert_fails(2, "must be a file that ends in .json");
    sandbox.devs(&["s.scm", "--results", "no/all.json"]).assert_fails(2, "cannot write the results no/all.json");
}

#[test]
fn ties_are_reversed_by_the_flag_unless_the_run_says_otherwise_and_a_saved_run_keeps_them() {
    let sandbox = Sandbox::new();
    let last = |action: &str, flags: &[&str]| {
        let program = format!("{CLOCKS} {action} (send r run-until 4) (cdr (assq 'last (send r get-results)))");
        sandbox.devs(&[&["eval", &program], flags].concat()).output()
    };
    assert_eq!(last("(define r (make-root clocks))", &[]), "2\n");
    assert_eq!(
        last("(define r (make-root clocks)) (send clocks save-all-state \"c\")", &["--ties", "reversed"]),
        "1\n"
    );
    assert_eq!(last("(define r (make-root clocks 'ties 'listed))", &["--ties", "reversed"]), "2\n");
    assert_eq!(last("(send clocks resume-all-state \"c\") (define r (make-root clocks))", &[]), "1\n");
}

#[test]
fn options_that_cannot_both_hold_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "");
    for command in ["run", "sweep"] {
        sandbox.devs(&[command, "s.scm", "--set", "s=20", "--set", "S=40"]).assert_fails(2, "letter case");
        sandbox.devs(&[command, "s.scm", "--warm-up", "9", "--until", "5"]).assert_fails(2, "leaves no time before");
    }
}

#[test]
fn a_loop_that_waits_for_a_time_after_the_end_stops() {
    let program =
        format!("{CLOCKS} (define r (make-root clocks)) (do () ((>= (now) 50)) (send r run-until (+ (now) 1)))");
    let finished = Sandbox::new().devs(&["eval", &program, "--until", "5"]);
    finished.assert_fails(1, "--until ends every run at time 5, but the program has asked 10000 times in a row");
    assert_eq!(finished.stderr.matches("note: --until ends every run at time 5").count(), 1);
}

#[test]
fn a_sweep_from_a_warm_state_has_distinct_replications_or_says_that_it_has_not() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", format!("{DIE} (send die resume-all-state \"warm.state\") (simulate die 'until 9)"));
    let warm_up = format!("{DIE} (simulate die 'until 5) (send die save-all-state \"warm.state\")");
    let sweep = |out| sandbox.devs(&["sweep", "s.scm", "--replications", "3", "--out", out]);
    let as_first_format = |seeds| sandbox.write("warm.state", sandbox.read("warm.state").replace(seeds, ""));

    sandbox.devs(&["eval", &warm_up, "--seed", "4"]).output();
    assert_eq!(sweep("seeded").stderr, "");
    as_first_format(" (given-seeds 4)");
    sweep("old-seeded").assert_fails(0, "note: sum came out the same in all replications");

    sandbox.devs(&["eval", &warm_up]).output();
    as_first_format(" (given-seeds 0)");
    assert_eq!(sweep("old").stderr, "");
    assert_eq!(sandbox.read("old/runs.csv").lines().count(), 4);
}
