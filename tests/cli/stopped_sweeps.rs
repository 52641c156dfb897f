//! A sweep that gets a signal keeps its finished runs, and leaves nothing else behind.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::hosts::{Network, wait_for_ever, waiting_process};
use crate::support::{Sandbox, files_below};
use crate::sweeps::rows;

const SWEEP: [&str; 6] = ["sweep", "s.scm", "--set", "x=1,2,3", "--jobs", "1"];

/// Its second run waits for as long as the file `trap` is there.
fn study() -> Sandbox {
    let sandbox = Sandbox::new();
    let (trap, victim) = (sandbox.path().join("trap"), sandbox.path().join("victim"));
    let wait = wait_for_ever(&format!("{victim:?}"));
    let script =
        format!("(record 'y (parameter 'x 0)) (when (and (= (parameter 'x 0) 2) (file-exists? {trap:?})) {wait})");
    sandbox.write("s.scm", script).write("trap", "");
    sandbox
}

/// The sweep starts with its signals as this option of `env` sets them, whatever the tests have inherited.
fn with_signals(disposition: &str, sweep: &Command) -> Command {
    let mut command = Command::new("env");
    command.arg(disposition).arg(sweep.get_program()).args(sweep.get_args());
    command.envs(sweep.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.current_dir(sweep.get_current_dir().unwrap());
    command
}

fn assert_stops(sandbox: &Sandbox, mut sweep: Command, signal: &str, status: i32) {
    let temporary = Sandbox::new();
    let sweep = sweep.env("TMPDIR", temporary.path()).stderr(Stdio::piped()).spawn().unwrap();
    let processes = waiting_process(sandbox, "victim");
    sandbox.other("kill", &[signal, &sweep.id().to_string()]);
    let output = sweep.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(status));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "stopped with 2 runs to go; the same command goes on\n");
    assert!(processes.iter().all(|id| !Path::new("/proc").join(id).exists()), "{processes:?}");
    assert_eq!(fs::read_dir(temporary.path()).unwrap().count(), 0);
    let results = sandbox.path().join("results");
    assert_eq!(files_below(&results), [results.join("runs/1-1.json"), results.join("sweep.json")]);

    fs::remove_file(sandbox.path().join("trap")).unwrap();
    sandbox.devs(&SWEEP).output();
    assert_eq!(rows(&sandbox.read("results/runs.csv")).len(), 3);
}

const SIGNALS: [(&str, i32); 3] = [("-HUP", 129), ("-INT", 130), ("-TERM", 143)];

#[test]
fn on_this_machine() {
    for (signal, status) in SIGNALS {
        let sandbox = study();
        assert_stops(&sandbox, with_signals("--default-signal", &sandbox.command(&SWEEP)), signal, status);
    }
}

#[test]
fn on_hosts() {
    let Some(network) = Network::new() else { return };
    for (signal, status) in SIGNALS {
        let sandbox = study();
        let sweep = network.command(&sandbox, &SWEEP, "live\nhanging");
        assert_stops(&sandbox, with_signals("--default-signal", &sweep), signal, status);
    }
}

#[test]
fn a_signal_that_is_ignored_as_under_nohup_stays_ignored() {
    let sandbox = study();
    let mut sweep = with_signals("--ignore-signal=HUP", &sandbox.command(&SWEEP));
    let mut sweep = sweep.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let [run, _] = waiting_process(&sandbox, "victim");
    sandbox.other("kill", &["-HUP", &sweep.id().to_string()]);
    sandbox.other("kill", &["-KILL", &run]);
    assert_eq!(sweep.wait().unwrap().code(), Some(1));
    let made: Vec<_> = rows(&sandbox.read("results/runs.csv")).into_iter().map(|row| row[0].clone()).collect();
    assert_eq!(made, ["1", "3"]);
}
