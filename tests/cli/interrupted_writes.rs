//! A process that is killed in the middle of a write leaves the old file whole.
#![cfg(unix)]

use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::support::Sandbox;

/// `--set size=5000` makes each of the files large.
const MODELS: &str = "(define name (string->symbol (make-string (parameter 'size 1) #\\a)))
    (make-pair atomic-models 'part) (send part set-sv 'phase name)
    (make-entstr 'farm) (add-attribute e:farm 'farm 'label name)
    (make-pair digraph-models 'whole)
    (send whole specify-children (map (lambda (n) (send part copy (symbol-append 'p n))) (iota (min 70 (parameter 'size 1)))))";

/// The kernel kills a process whose file outgrows the limit.
fn kill_while_writing(sandbox: &Sandbox, arguments: &[&str]) {
    let limited = ["-c", "ulimit -f 2; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_devs")];
    let killed = Command::new("sh").args(limited).args(arguments).current_dir(sandbox.path()).output().unwrap();
    assert!(killed.status.signal().is_some(), "{arguments:?}: {killed:?}");
}

#[test]
fn each_kind_of_stored_file_survives() {
    let writes: [(&str, &str, &[&str]); 5] = [
        ("enbase/farm.e", "(save-entstr e:farm)", &[]),
        ("mbase/part.scm", "(save-model part)", &[]),
        ("part.state", "(send part save-all-state \"part.state\")", &[]),
        ("whole.svg", "(draw whole \"whole.svg\")", &[]),
        ("run.html", "(simulate whole)", &["--report", "run.html"]),
    ];
    for (file, write, options) in writes {
        let sandbox = Sandbox::new();
        sandbox.write("write.scm", format!("{MODELS} {write}")).devs(&[&["write.scm"], options].concat()).output();
        let old = sandbox.read(file);
        kill_while_writing(&sandbox, &[&["write.scm", "--set", "size=5000"], options].concat());
        assert_eq!(sandbox.read(file), old, "{file}");
    }
}

#[test]
fn a_sweep_keeps_its_runs_and_tables_and_can_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(record 'draw (random-real))");
    let sweep = |replications, out| ["sweep", "s.scm", "--replications", replications, "--out", out];
    sandbox.devs(&sweep("2", "out")).output();
    let old = sandbox.read("out/runs.csv");
    kill_while_writing(&sandbox, &sweep("100", "out"));
    assert_eq!(sandbox.read("out/runs.csv"), old);
    sandbox.devs(&sweep("100", "out")).output();
    sandbox.devs(&sweep("100", "undisturbed")).output();
    assert_eq!(sandbox.read("out/runs.csv"), sandbox.read("undisturbed/runs.csv"));
}
