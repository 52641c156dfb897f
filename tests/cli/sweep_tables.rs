//! The columns and cells of a sweep's tables.

use crate::support::Sandbox;
use crate::sweeps::rows;

/// The headers of `runs.csv` and `summary.csv`, for parameters that are all 1 and results that are all 2.
fn headers(parameters: &[&str], results: &[&str]) -> [String; 2] {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", results.iter().map(|name| format!("(record {name:?} 2)")).collect::<String>());
    let settings: Vec<_> = parameters.iter().map(|name| format!("--set={name}=1")).collect();
    let arguments: Vec<_> = ["sweep", "s.scm"].into_iter().chain(settings.iter().map(String::as_str)).collect();
    sandbox.devs(&arguments).output();
    ["runs", "summary"].map(|table| sandbox.read(&format!("results/{table}.csv")).lines().next().unwrap().to_owned())
}

#[test]
fn a_fixed_column_keeps_its_name_before_a_parameter_and_that_before_a_result() {
    assert_eq!(
        headers(&["n", "mean", "result", "seed", "x"], &["x", "replication", "seed", "sd"]),
        [
            "n,mean,result,parameter_seed,x,replication,seed,result_x,result_replication,result_seed,sd",
            "parameter_n,parameter_mean,parameter_result,seed,x,result,n,mean,sd,ci_low,ci_high"
        ]
    );
}

#[test]
fn a_new_name_clashes_with_nothing() {
    assert_eq!(
        headers(&["n", "parameter_n"], &["n", "result_n", "=a", "'=a"]),
        [
            "n,parameter_n,replication,seed,result_result_n,result_n,'=a,result_'=a",
            "parameter_parameter_n,parameter_n,result,n,mean,sd,ci_low,ci_high"
        ]
    );
}

#[test]
fn numbers_that_are_not_finite_leave_a_column_numeric_and_are_no_formulas() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(record 'y (parameter 'x 0))");
    sandbox.devs(&["sweep", "s.scm", "--set", "x=-1.5,+nan.0,+inf.0,inf,-inf.0"]).output();
    let runs = rows(&sandbox.read("results/runs.csv"));
    for column in [0, 3] {
        let cells: Vec<_> = runs.iter().map(|row| row[column].as_str()).collect();
        assert_eq!(cells, ["-1.5", "NaN", "inf", "inf", ""]);
    }
}

#[test]
fn values_that_a_mean_leaves_out_are_counted_in_a_warning() {
    let sandbox = Sandbox::new();
    // With the seed 5, the three replications draw 355, 856 and 0.
    let script = "(define draw (random 1000))
        (record 'wait (if (or (= (parameter 'x 0) 2) (= draw 0)) +nan.0 draw))
        (record 'found (and (> draw 0) 1))
        (record 'label 'text)";
    sandbox.write("s.scm", script);
    let finished = sandbox.devs(&["sweep", "s.scm", "--set", "x=1,2", "--seed", "5", "--replications", "3"]);
    let omissions = [
        "4 of 6 values of wait that are not finite numbers, such as +nan.0: 1 at x = 1; 3 at x = 2",
        "2 of 6 values of found that are not finite numbers, such as #f: 1 at x = 1; 1 at x = 2",
    ];
    let warnings = omissions.map(|omission| format!("warning: the summary leaves out {omission}\n"));
    assert_eq!((finished.status, finished.stderr), (0, warnings.concat()));
    assert!(omissions.iter().all(|omission| sandbox.read("results/report.html").contains(omission)));
    assert_eq!(rows(&sandbox.read("results/summary.csv"))[0][..4], ["1", "wait", "2", "605.5"]);
}
