//! The command line: its options, its streams and its exit status.

use std::io::Read;
use std::process::Stdio;

use crate::support::Sandbox;

const CLOCK: &str = "(make-pair atomic-models 'clock)
(send clock set-sv 'sigma 0.1)
(send clock set-int-transfn (lambda (s) (hold-in 'ticking 0.1)))";

fn eval(forms: &str, options: &[&str]) -> String {
    Sandbox::new().devs(&[&["eval", forms], options].concat()).output()
}

#[test]
fn eval_writes_the_last_value() {
    assert_eq!(eval("(define x 2) (list x \"two\")", &[]), "(2 \"two\")\n");
    assert_eq!(eval("(define x 2)", &[]), "");
}

#[test]
fn files_load_in_order_with_or_without_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.scm", "(define x 1)").write("b.scm", "(display x)");
    assert_eq!(sandbox.devs(&["a.scm", "b.scm"]).output(), "1");
    assert_eq!(sandbox.devs_with_input(&["run", "-i", "a.scm"], "(+ x 1)").output(), "2\n");
}

#[test]
fn a_piped_repl_prints_values_goes_on_and_fails_in_the_end() {
    let finished = Sandbox::new().devs_with_input(&[], "1 (car 5)\n(+ 1\n 2)\n(vector-ref 1 2)\n(read) datum\n(");
    assert_eq!(finished.stdout, "1\n3\ndatum\n");
    finished.assert_fails(1, "stdin:4:1: error: vector-ref: expected a vector, but got 1");
}

#[test]
fn set_gives_a_datum_or_a_string_and_reports_strangers() {
    let options = ["--set", "a=(1 x)", "--set", "B=two words", "--set", "typo=1"];
    let finished = Sandbox::new().devs(&[&["eval", "(map parameter '(a b c) '(0 0 0))"], &options[..]].concat());
    assert_eq!(finished.stdout, "((1 x) \"two words\" 0)\n");
    finished.assert_fails(0, "--set typo had no effect");
}

#[test]
fn set_gives_the_text_as_typed_if_the_default_is_a_string_or_it_is_no_sole_datum() {
    for (text, expected) in [
        ("007", r#"(7 "007")"#),
        (" 2 ", r#"(2 " 2 ")"#),
        ("Oslo", r#"(oslo "Oslo")"#),
        (r#""a;b""#, r#"("a;b" "a;b")"#),
        ("1;5", r#"("1;5" "1;5")"#),
        ("1 #|c|#", r#"("1 #|c|#" "1 #|c|#")"#),
        ("#;1 2", r##"("#;1 2" "#;1 2")"##),
        ("", r#"("" "")"#),
    ] {
        let values = eval(r#"(list (parameter 'x 0) (parameter 'x "default"))"#, &["--set", &format!("x={text}")]);
        assert_eq!(values.trim_end(), expected);
    }
}

#[test]
fn check_gives_the_warnings_that_need_no_run() {
    let script = format!("{CLOCK} (define lambda 0.8) (simulate clock) (define s 20) (define S 40)");
    let finished = Sandbox::new().write("stock.scm", script).devs(&["check", "stock.scm"]);
    finished.assert_fails(0, "special form");
    finished.assert_fails(0, "letter case");
}

#[test]
fn run_options_reach_every_run() {
    let script = format!(
        "{CLOCK} (define r (simulate clock)) (list (send r get-clock) (send r get-count 'steps) (send r get-mode))"
    );
    assert_eq!(eval(&script, &["--until", "0.3", "--resolution", "0.1", "--mode", "parallel"]), "(0.3 3 parallel)\n");
}

#[test]
fn until_does_not_move_the_clock_of_a_run_that_ends_sooner() {
    let script = "(make-pair atomic-models 'm) (send m set-sv 'sigma 2) (send (simulate m) get-clock)";
    assert_eq!(eval(script, &["--until", "50"]), "2\n");
}

#[test]
fn summaries_go_to_standard_error_unless_quiet() {
    let script = format!("{CLOCK} (begin (simulate clock 'until 0.25) (values))");
    let finished = Sandbox::new().devs(&["eval", &script]);
    assert_eq!(finished.stdout, "");
    finished.assert_fails(0, "clock: classic run to time 0.25 in 2 steps");
    assert_eq!(Sandbox::new().devs(&["eval", &script, "--quiet"]).stderr, "");
}

#[test]
fn the_seed_is_fixed_unless_given() {
    for draw in ["(random 1000000000)", "(rand 1)"] {
        assert_eq!(eval(draw, &[]), eval(draw, &[]));
        assert_eq!(eval(draw, &["--seed", "2"]), eval(draw, &["--seed", "2"]));
        assert_ne!(eval(draw, &["--seed", "2"]), eval(draw, &["--seed", "3"]));
    }
}

#[test]
fn the_dialect_comes_from_the_flag_the_extension_or_the_first_line() {
    let test = "(display (if '() 'true 'false))";
    let sandbox = Sandbox::new();
    sandbox.write("a.scm", test).write("B.M", test).write("c.s", test).write("d.scm", format!("#!pc-scheme\n{test}"));
    assert_eq!(sandbox.devs(&["a.scm", "B.M", "c.s", "d.scm", "a.scm"]).output(), "truefalsefalsefalsetrue");
    assert_eq!(sandbox.devs(&["a.scm", "--dialect", "pc-scheme"]).output(), "false");
}

#[test]
fn load_looks_beside_the_file_then_in_the_working_folder_then_in_the_base() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "lib/main.scm",
        r#"(for-each load '("a.scm" "b.scm" "c.scm" "SUB\d.scm")) (load-from model-base_directory e.m)"#,
    );
    for (file, text) in [
        ("lib/a.scm", 1),
        ("a.scm", 0),
        ("b.scm", 2),
        ("base/b.scm", 0),
        ("base/c.scm", 3),
        ("lib/sub/D.SCM", 4),
        ("base/MBASE/E.M", 5),
    ] {
        sandbox.write(file, format!("(display {text})"));
    }
    assert_eq!(sandbox.devs(&["lib/main.scm", "--base", "base"]).output(), "12345");
}

#[test]
fn a_wrong_call_has_status_2() {
    let sandbox = Sandbox::new();
    sandbox.devs(&["missing.scm"]).assert_fails(2, "there is no file or command named missing.scm");
    sandbox.devs(&["--quiet", "eval", "1"]).assert_fails(2, "put the command eval first");
    sandbox.devs(&["eval", "1", "--set", "rate"]).assert_fails(2, "expected NAME=VALUE");
    sandbox.devs(&["eval", "1", "--until", "soon"]).assert_fails(2, "expected a number");
    sandbox.devs(&["eval", "1", "--base", "nowhere"]).assert_fails(2, "there is no such folder");
    sandbox.devs(&["examples", "fram"]).assert_fails(2, "did you mean frame?");
}

#[test]
fn exit_gives_its_status_and_loses_no_output() {
    let sandbox = Sandbox::new();
    let finished = sandbox.devs(&["eval", "(display 'kept (open-output-file \"f\")) (display 1) (exit 7)"]);
    assert_eq!((finished.status, finished.stdout.as_str(), sandbox.read("f").as_str()), (7, "1", "kept"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["eval", "(let loop () (writeln 'more) (loop))"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn copied_examples_run_and_an_edited_one_is_not_replaced() {
    let sandbox = Sandbox::new();
    sandbox.devs(&["examples", "--copy", "mine"]).output();
    assert_eq!(sandbox.devs(&["mine/buffer.scm"]).output(), sandbox.devs(&["examples", "buffer"]).output());
    sandbox
        .write("mine/buffer.scm", "edited")
        .devs(&["examples", "--copy", "mine"])
        .assert_fails(2, "exists and differs");
    assert_eq!(sandbox.read("mine/buffer.scm"), "edited");
}
