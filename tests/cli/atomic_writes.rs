//! Stored files are replaced whole or not at all, and only where a plain write could change them.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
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

/// Each kind of stored file, with the form and the options that write it.
const WRITES: [(&str, &str, &[&str]); 5] = [
    ("enbase/farm.e", "(save-entstr e:farm)", &[]),
    ("mbase/part.scm", "(save-model part)", &[]),
    ("part.state", "(send part save-all-state \"part.state\")", &[]),
    ("whole.svg", "(draw whole \"whole.svg\")", &[]),
    ("run.html", "(simulate whole)", &["--report", "run.html"]),
];

#[test]
fn a_read_only_file_is_refused() {
    for (file, write, options) in WRITES {
        let sandbox = Sandbox::new();
        sandbox.devs(&[&["eval", MODELS, write], options].concat()).output();
        let old = sandbox.read(file);
        fs::set_permissions(sandbox.path().join(file), fs::Permissions::from_mode(0o444)).unwrap();
        let finished = sandbox.devs(&[&["eval", MODELS, write, "--set", "size=3"], options].concat());
        // An option is refused before the program starts.
        finished.assert_fails(if options.is_empty() { 1 } else { 2 }, &format!("{file}: it is read-only"));
        assert_eq!(sandbox.read(file), old);
    }
}

#[test]
fn links_are_followed_to_a_file_that_does_not_exist_yet() {
    for (file, write, options) in WRITES {
        let sandbox = Sandbox::new();
        let (first, second) = (sandbox.path().join(file), sandbox.path().join("links/second"));
        for (link, target) in [(&first, &*second), (&second, "../target".as_ref())] {
            fs::create_dir_all(link.parent().unwrap()).unwrap();
            symlink(target, link).unwrap();
        }
        for (size, name) in [("size=4", "aaaa"), ("size=5", "aaaaa")] {
            sandbox.devs(&[&["eval", MODELS, write, "--set", size], options].concat()).output();
            let expected = if file == "whole.svg" { format!(">p{}<", name.len() - 1) } else { name.to_owned() };
            assert!(first.is_symlink() && second.is_symlink() && sandbox.read("target").contains(&expected), "{file}");
        }
    }
}

#[test]
fn a_link_that_leads_nowhere_is_refused() {
    for (target, cause) in [("run.html", "Too many levels of symbolic links"), ("gone/r.html", "No such file")] {
        let sandbox = Sandbox::new();
        symlink(target, sandbox.path().join("run.html")).unwrap();
        let message = format!("run.html: {cause}");
        sandbox.devs(&["eval", "1", "--report", "run.html"]).assert_fails(2, &message);
        sandbox.devs(&["eval", MODELS, "(send part save-all-state \"run.html\")"]).assert_fails(1, &message);
    }
}

#[test]
fn each_kind_of_stored_file_survives_a_kill() {
    for (file, write, options) in WRITES {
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
