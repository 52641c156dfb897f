//! The runs of a sweep share nothing, though one process may make many.

use std::collections::HashSet;

use crate::support::{Sandbox, repository};
use crate::sweeps::rows;

/// Records what it finds, and then leaves as much behind as it can. Some runs outgrow their process, or fail.
const UNTIDY: &str = r#"
    (define kind (parameter 'kind 0))
    (record 'found (list (guard (error (#t 'nothing)) (eval 'left-behind))
                         (send (ready-model 'station) get-sv 'servers)
                         (map + '(1) '(2))
                         (file-exists? "/proc/self/fd/40")))
    (record 'draw (random-real))
    (define left-behind (make-list (if (= (modulo kind 17) 0) 1000000 1000) kind))
    (send (ready-model 'station) set-sv 'servers 7)
    (set! map list)
    (define ports (list (open-output-file "a.txt") (open-output-file "b.txt")))
    (when (= (modulo kind 23) 0) (error "this one fails"))"#;

#[test]
fn no_run_finds_what_another_has_left() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", UNTIDY);
    sandbox.devs(&["sweep", "s.scm", "--set", "kind=1:200:1", "--jobs", "1"]).assert_fails(1, "8 of 200 runs failed");
    let runs = rows(&sandbox.read("results/runs.csv"));
    let findings: HashSet<_> = runs.iter().map(|row| [&*row[3], &*row[4]]).collect();
    assert_eq!(findings, HashSet::from([["(nothing 1 (3) #f)", &*runs[0][4]]]));
}

/// Such a run writes to memory that none before it has touched.
#[test]
fn a_rare_change_to_the_library_is_undone_too() {
    let sandbox = Sandbox::new();
    let script = "(define model (make-model atomic-models 'plain))
        (record 'name (send model get-name))
        (when (= (modulo (parameter 'kind 0) 40) 0)
          (eval '(define-method (atomic-models get-name) () 'changed)))
        (record 'later (send model get-name))";
    sandbox.write("s.scm", script).devs(&["sweep", "s.scm", "--set", "kind=1:200:1", "--jobs", "1"]).output();
    let runs = rows(&sandbox.read("results/runs.csv"));
    let count = |column: usize| runs.iter().filter(|row| row[column] == "changed").count();
    assert_eq!([count(3), count(4)], [0, 5]);
}

/// The first run loads the library, and a busy machine may make any run long. But not all of so many.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn one_process_makes_many_short_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", r#"(record 'process (call-with-input-file "/proc/self/stat" read))"#);
    sandbox
        .devs(&["sweep", "s.scm", "--replications", "100", "--jobs", "1"])
        .assert_fails(2, "changed between two runs");
    let process = |run| {
        let findings: serde_json::Value =
            serde_json::from_str(&sandbox.read(&format!("results/runs/1-{run}.json"))).unwrap();
        findings["results"][0][1].to_string()
    };
    assert!((1..=100).map(process).collect::<HashSet<_>>().len() < 50);
}

#[test]
fn the_last_of_many_short_runs_is_as_if_it_were_alone() {
    let sandbox = Sandbox::copy_of(&repository().join("examples"));
    for script in ["mm1.scm", "staffing/main.scm", "multicomputer/design.scm"] {
        let options = ["--until", if script.starts_with("staffing") { "33000" } else { "1200" }];
        let out = script.replace(['/', '.'], "-");
        sandbox
            .devs(&[&["sweep", script, "--replications", "30", "--jobs", "1", "--out", &out], &options[..]].concat())
            .output();
        let table = sandbox.read(&format!("{out}/runs.csv"));
        let last = rows(&table).pop().unwrap();
        let alone = sandbox.devs(&[&["run", script, "--seed", &last[1]], &options[..]].concat());
        for (name, value) in table.lines().next().unwrap().split(',').zip(&last).skip(2) {
            alone.assert_fails(0, &format!("{name} = {value}\n"));
        }
    }
}
