//! `replicate` against a sweep, and the summaries of collectors in files of each format.

use crate::support::{Sandbox, repository};

const SHOP: &str = "(define-atomic shop
      (variables (sales (make-tally)))
      (phase open (hold (random-exponential 1)) (timeout (tally! sales (+ e (rand 1))) (goto open)))
      (results (sales sales)))";

#[test]
fn replicate_makes_the_runs_of_a_sweep() {
    for (options, seed) in [("'until 20", "0"), ("'until 20 'warm-up 5 'seed 3", "8")] {
        let sandbox = Sandbox::new();
        sandbox.write("shop.scm", format!("{SHOP} (simulate shop {options})"));
        sandbox.devs(&["sweep", "shop.scm", "--replications", "2", "--seed", seed]);
        let runs = sandbox.read("results/runs.csv");
        let mut swept: Vec<_> = runs.lines().skip(1).map(|line| line.rsplit(',').next().unwrap()).collect();
        swept.sort();

        let script =
            format!("(define t (cdar (replicate shop 2 {options}))) (writeln (stat-min t) \" \" (stat-max t))");
        let replicated =
            sandbox.write("twice.scm", format!("{SHOP} {script}")).devs(&["twice.scm", "--seed", seed, "-q"]);
        assert_eq!(replicated.output().trim(), swept.join(" "));
    }
}

#[test]
fn replicate_leaves_the_programs_own_random_numbers_alone() {
    let draws = "(list (random 1000000) (rand 1) (begin (reset-seeds) (rand 1)))";
    let draws_after = |action| Sandbox::new().devs(&["eval", "--quiet", SHOP, action, draws]).output();
    assert_eq!(draws_after("(replicate shop 3 'until 5)"), draws_after(""));
    assert_eq!(draws_after("(guard (fault (#t #f)) (replicate shop 3 'until 'never))"), draws_after(""));
}

fn summaries() -> Sandbox {
    Sandbox::copy_of(&repository().join("tests/samples/summaries"))
}

#[test]
fn a_file_of_format_3_goes_on_with_its_summaries() {
    let sandbox = summaries();
    let resumed = sandbox.devs(&["run", "resume.scm", "--quiet", "--set", "format=3"]);
    assert_eq!((resumed.stdout, resumed.stderr), (sandbox.read("whole-run.txt"), String::new()));
}

#[test]
fn a_file_without_summaries_warns_until_a_reset() {
    let sandbox = summaries();
    let arguments = ["run", "resume.scm", "--quiet", "--set", "format=2"];
    let warnings = sandbox.devs(&arguments).stderr;
    for name in ["stat-quantile", "stat-fraction", "stat-interval", "stat-warm-up"] {
        assert!(warnings.contains(&format!("{name} knows only the values since this collector was resumed")), "{name}");
    }
    assert_eq!(sandbox.devs(&[&arguments[..], &["--warm-up", "1600"]].concat()).stderr, "");
}

#[test]
fn a_damaged_summary_is_refused() {
    let sandbox = summaries();
    sandbox.write("3.state", sandbox.read("3.state").replace(" batches ", " batches 1"));
    let finished = sandbox.devs(&["run", "resume.scm", "--set", "format=3"]);
    assert!(finished.stderr.contains("the summary of a collector is damaged"), "{finished}");
}
