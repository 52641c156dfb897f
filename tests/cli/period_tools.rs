//! Libraries and the classes of the period, with the tools of the command.

use crate::support::{Sandbox, repository};

fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.devs(&["examples", "--copy", "."]).output();
    sandbox
}

#[test]
fn every_name_of_a_standard_library_exists() {
    let text = std::fs::read_to_string(repository().join("lib-scm/scheme/standard-libraries.scm")).unwrap();
    let script = "(define libraries (cadr (caddr (call-with-input-file \"names\" read))))
        (define (lacking library)
          (let ((place (environment `(prefix ,(car library) my-))))
            (filter (lambda (name) (and (symbol? name) (eval `(unbound? ,(symbol-append 'my- name)) place))) (cdr library))))
        (write (delete-duplicates (append-map lacking libraries)))";
    let finished = Sandbox::new().write("names", text).devs(&["eval", script]);
    assert_eq!(finished.output().trim_end(), "(... => _ else unquote unquote-splicing)");
}

#[test]
fn an_imported_file_is_an_input_of_a_sweep() {
    let sandbox = Sandbox::new();
    let library = |rate| format!("(define-library (my rates) (export rate) (begin (define rate {rate})))");
    sandbox.write("study.scm", "(import (my rates)) (record 'rate rate)").write("my/rates.sld", library(1));
    sandbox.devs(&["sweep", "study.scm", "--replications", "3"]).output();
    sandbox.write("my/rates.sld", library(2));
    sandbox.devs(&["sweep", "study.scm", "--replications", "3"]).assert_fails(2, "rates.sld has changed");
}

#[test]
fn a_library_is_found_in_the_base_and_finds_its_like() {
    let sandbox = Sandbox::new();
    sandbox.write("base/my/a.sld", "(define-library (my a) (export b) (import (my b)))");
    sandbox.write("base/my/b.sld", "(define-library (my b) (export b) (begin (define b 7)))");
    sandbox.write("scripts/s.scm", "(import (my a)) (display b)");
    assert_eq!(sandbox.devs(&["--base", "base", "scripts/s.scm"]).output(), "7");
    sandbox.write("base/s.scm", "(import (my a)) (display b)");
    assert_eq!(sandbox.devs(&["--base", "scripts", "base/s.scm"]).output(), "7");
    sandbox.write("scripts/t.scm", "(import (my c))");
    sandbox.devs(&["--base", "base", "scripts/t.scm"]).assert_fails(1, "scripts/my/c.sld and base/my/c.sld");
}

#[test]
fn the_replications_of_a_sweep_draw_differently_in_the_dialect() {
    let sandbox = Sandbox::new();
    sandbox.write("dice.m", "(randomize 5) (record 'draw (random 1000000))");
    sandbox.devs(&["sweep", "dice.m", "--replications", "4"]).output();
    let table = sandbox.read("results/runs.csv");
    let draws: std::collections::BTreeSet<_> = table.lines().skip(1).filter_map(|row| row.rsplit(',').next()).collect();
    assert_eq!(draws.len(), 4, "{table}");
}

#[test]
fn a_trace_has_the_addressees_of_a_controller_and_no_hidden_variable() {
    let sandbox = with_examples();
    sandbox.devs(&["taxi-rank.scm", "--trace", "taxis.csv", "--report", "taxis.html"]).output();
    let trace = sandbox.read("taxis.csv");
    let fares_of = |taxi: &str| trace.lines().filter(|line| line.contains(taxi) && line.contains("fare")).count();
    assert_eq!(["co-taxis.taxi0", "co-taxis.taxi1", "co-taxis.taxi2"].map(fares_of), [1, 3, 2], "{trace}");
    assert!(sandbox.read("taxis.html").contains("taxi2"));

    sandbox.devs(&["greenhouse.scm", "--trace", "rules.csv", "--report", "rules.html"]).output();
    let trace = sandbox.read("rules.csv");
    assert!(trace.contains("before-sending") && !trace.contains('%') && !trace.contains("activity"), "{trace}");
}

#[test]
fn check_finds_what_a_controlled_model_or_a_tree_lacks() {
    let sandbox = with_examples();
    assert_eq!(sandbox.devs(&["check", "greenhouse.scm"]).status, 0);
    assert_eq!(sandbox.devs(&["check", "taxi-rank.scm"]).status, 0);
    sandbox.write(
        "faulty.scm",
        "(define-atomic node (inports in) (phase idle (on in (goto idle))))
         (send node make-class 'nodes)
         (make-controlled nodes)
         (send (make-tree nodes) make-members 'n 1 2)
         (send tr-nodes add-port-pair 'parent 'out 'inn)",
    );
    let finished = sandbox.devs(&["check", "faulty.scm"]);
    for finding in ["co-nodes: it has no controller", "tr-nodes: the port pair (parent out inn) is wrong"] {
        assert!(finished.status == 1 && finished.stdout.contains(finding), "{finished}");
    }
}
