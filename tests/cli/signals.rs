//! SIGTERM and SIGHUP end a session wherever it is, and leave its files whole.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStderr, Command, Stdio};

use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::signal::Signal::{self, SIGHUP, SIGTERM};
use nix::sys::signal::kill;
use nix::unistd::Pid;

use crate::support::{Sandbox, files_below};

const READY: &str = "(display \"ready\\n\" (current-error-port))";
const OPEN_FILE: &str = "(define file (open-output-file \"out.txt\")) (display 'kept file)";
const RECORDINGS: [&str; 10] =
    ["--trace", "t.csv", "--trace", "t.jsonl", "--trace", "t.txt", "--trace", "t.vcd", "--report", "r.html"];

/// A model that runs for ever, and is ready at its third transition.
fn clock() -> String {
    format!(
        "(define-atomic clock (phase on (hold 1) (timeout (when (= (now) 3) {READY}) (goto on))))
         (define-coupled top (components clock)) (record 'answer 42) {OPEN_FILE}"
    )
}

/// A process whose standard input stays open, and whose standard output nobody reads.
struct Running {
    child: Child,
    errors: BufReader<ChildStderr>,
}

impl Running {
    /// Returns once the program has written `ready`.
    fn start(mut command: Command, input: &str) -> Running {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.as_ref().unwrap().write_all(input.as_bytes()).unwrap();
        let mut errors = BufReader::new(child.stderr.take().unwrap());
        assert!(errors.by_ref().lines().any(|line| line.unwrap() == "ready"), "it ended before it was ready");
        Running { child, errors }
    }

    fn send(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// The exit status, and the rest of standard error.
    fn finish(mut self) -> (Option<i32>, String) {
        let (_still_open, mut errors) = (self.child.stdin.take(), String::new());
        self.errors.read_to_string(&mut errors).unwrap();
        (self.child.wait().unwrap().code(), errors)
    }
}

#[track_caller]
fn assert_whole_files(sandbox: &Sandbox) {
    let [csv, jsonl, text, dump] = ["t.csv", "t.jsonl", "t.txt", "t.vcd"].map(|name| sandbox.read(name));
    let time = text.lines().count() - 1;
    assert!(csv.ends_with(&format!("\n{time},top.clock,internal,,,on,1,\n")));
    assert!(jsonl.ends_with("}\n") && jsonl.lines().count() == time + 1);
    assert!(dump.contains(&format!("\n#{time}000000\nson ")));
    let report = sandbox.read("r.html");
    assert!(report.contains("<td>answer</td>") && report.contains("<svg") && !report.contains("too large to draw"));
    assert_eq!(sandbox.read("out.txt"), "kept");
}

#[test]
fn a_run_ends_with_whole_files_and_the_status_of_the_signal() {
    let cases: [(_, _, &[&str]); 4] =
        [(SIGTERM, 143, &[]), (SIGHUP, 129, &[]), (SIGTERM, 143, &["-i"]), (SIGHUP, 129, &["--realtime", "0.01"])];
    for (signal, status, options) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("s.scm", clock() + "(simulate top)");
        let running = Running::start(sandbox.command(&[&["s.scm"], options, &RECORDINGS].concat()), "");
        running.send(signal);
        let (found, errors) = running.finish();
        assert!(found == Some(status) && errors.contains("answer = 42"), "{options:?}: {found:?} {errors}");
        assert_whole_files(&sandbox);
    }
}

#[test]
fn the_writing_and_reading_of_a_table_end_and_leave_a_whole_file() {
    for work in ["(write-table \"t.csv\" rows)", "(read-table \"t.csv\")"] {
        let sandbox = Sandbox::new();
        let start = "(define rows (make-list 100000 '((a . 1)))) (write-table \"t.csv\" rows)";
        let running = Running::start(sandbox.command(&["eval", start, READY, &format!("(do () (#f) {work})")]), "");
        running.send(SIGTERM);
        assert_eq!(running.finish().0, Some(143));
        assert_eq!((files_below(sandbox.path()).len(), sandbox.read("t.csv").len()), (1, 200_002));
    }
}

#[test]
fn repeats_of_the_signal_cut_nothing() {
    let sandbox = Sandbox::new();
    let mut running =
        Running::start(sandbox.command(&[&["eval", &clock(), "(simulate top)"], &RECORDINGS[..]].concat()), "");
    let status = loop {
        running.send(SIGTERM);
        if let Some(status) = running.child.try_wait().unwrap() {
            break status;
        }
        std::thread::yield_now();
    };
    assert_eq!(status.code(), Some(143));
    assert_whole_files(&sandbox);
}

#[test]
fn a_wait_for_input_ends_and_is_not_taken_for_the_end_of_the_data() {
    let start = format!("{OPEN_FILE} {READY}");
    let cases = [
        (vec!["eval", &start, "(display (read) file)"], String::new()),
        (vec!["eval", &start, "(display (read-line) file)"], "half a li".to_owned()),
        (vec![], format!("{start}\n(display 'unfinished file)")),
    ];
    for (arguments, input) in cases {
        let sandbox = Sandbox::new();
        let running = Running::start(sandbox.command(&arguments), &input);
        running.send(SIGTERM);
        assert_eq!((running.finish().0, &*sandbox.read("out.txt")), (Some(143), "kept"), "{arguments:?}");
    }
}

#[test]
fn a_prompt_ends_and_gives_the_terminal_its_modes_back() {
    for (form, prompt) in [("", "devs> "), ("(begin (bkpt) (display 'never file))", "bkpt> ")] {
        let sandbox = Sandbox::new();
        let mut terminal = sandbox.terminal(&[]);
        terminal.enter(&format!("{OPEN_FILE} (writeln (* 111 2)) {form}"));
        terminal.expect("222");
        terminal.expect(prompt);
        assert!(!terminal.reads_whole_lines());
        assert_eq!(terminal.end_with(SIGTERM), 143);
        assert!(terminal.reads_whole_lines());
        assert_eq!(sandbox.read("out.txt"), "kept");
    }
}

#[test]
fn a_closed_terminal_ends_the_repl() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", clock() + "(simulate top 'until 5)");
    // Unlike `openpty`, this keeps the terminal from the processes of other tests.
    let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
    grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
    let device = File::options().read(true).write(true).open(ptsname_r(&master).unwrap()).unwrap();
    let mut command = Command::new("setsid");
    command.args(["--ctty", env!("CARGO_BIN_EXE_devs"), "-i", "s.scm"]).args(RECORDINGS).current_dir(sandbox.path());
    command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
    let mut child = command.env("DEVS_HISTORY", "history").spawn().unwrap();
    // The terminal closes when the prompt has come.
    assert!(BufReader::new(master).split(b'>').any(|text| text.unwrap().ends_with(b"devs")));
    assert_eq!(child.wait().unwrap().code(), Some(129));
    assert_whole_files(&sandbox);
}

#[test]
fn a_full_pipe_does_not_keep_the_files_from_being_completed() {
    let sandbox = Sandbox::new();
    let flood = format!("(simulate top 'until 2) (writeln (begin {READY} (make-string 1000000)))");
    let mut running = Running::start(sandbox.command(&[&["eval", &clock(), &flood], &RECORDINGS[..]].concat()), "");
    running.child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    running.send(SIGTERM);
    assert_eq!(running.finish().0, Some(143));
    assert_whole_files(&sandbox);
}

#[test]
fn a_process_that_is_stuck_for_good_ends() {
    let sandbox = Sandbox::new();
    sandbox.other("mkfifo", &["pipe"]);
    let running = Running::start(sandbox.command(&["eval", READY, "(open-input-file \"pipe\")"]), "");
    // This returns when the program has opened the other end.
    let _silent_writer = File::create(sandbox.path().join("pipe")).unwrap();
    running.send(SIGHUP);
    assert_eq!(running.finish().0, Some(129));
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let mut command = Command::new("nohup");
    command.args([env!("CARGO_BIN_EXE_devs"), "eval", READY, "(exit (read))"]);
    let running = Running::start(command, "");
    running.send(SIGHUP);
    running.child.stdin.as_ref().unwrap().write_all(b"7\n").unwrap();
    assert_eq!(running.finish().0, Some(7));
}

#[test]
fn an_example_removes_its_scratch_folder() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["examples", "buffer", "-i"]);
    command.env("TMPDIR", sandbox.path());
    let running = Running::start(command, &format!("{READY}\n"));
    assert_eq!(files_below(sandbox.path()).len(), 1);
    running.send(SIGTERM);
    assert_eq!(running.finish().0, Some(143));
    assert_eq!(sandbox.path().read_dir().unwrap().count(), 0);
}
