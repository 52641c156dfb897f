//! The REPL, at a real pseudo-terminal.

use crate::support::Sandbox;

#[test]
fn a_form_may_take_several_lines_and_an_error_loses_nothing() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(define (twice x)\r  (* 2 x))");
    terminal.enter("(twise 21)");
    terminal.expect("unbound variable twise; did you mean twice?");
    terminal.enter("(twice 2100)");
    terminal.expect("4200");
    terminal.leave();
}

#[test]
fn tab_completes_variables_methods_and_files() {
    let sandbox = Sandbox::new();
    sandbox.write("seasons.scm", "(display (* 111 3))");
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(make-pair atomic-mod\t 'oven)");
    terminal.expect("#<atomic-models oven>");
    terminal.enter("(send oven inj\t 'in 1)");
    terminal.expect("#<state sigma=inf phase=passive>");
    terminal.enter("(load \"seas\t\")");
    terminal.expect("333");
    terminal.leave();
}

#[test]
fn history_is_kept_between_uses() {
    let sandbox = Sandbox::new();
    let mut first = sandbox.terminal(&[]);
    first.enter("(* 1111 7)");
    first.expect("7777");
    first.leave();
    let mut second = sandbox.terminal(&[]);
    second.enter("\x10");
    second.expect("7777");
    second.leave();
}

#[test]
fn ctrl_c_drops_a_line_and_stops_a_loop() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.expect("devs> ");
    terminal.press("(half a form\x03");
    terminal.expect("\n");
    terminal.enter("(define n 0) (writeln (* 111 2)) (let loop () (set! n 999) (loop))");
    terminal.expect("222");
    terminal.press("\x03");
    terminal.expect("interrupted");
    terminal.enter("(* n 2)");
    terminal.expect("1998");
    terminal.leave();
}

#[test]
fn ctrl_c_stops_a_run_between_steps_and_breaks_one_that_hangs() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "clock.scm",
        "(define hangs #f)
         (make-pair atomic-models 'clock)
         (send clock set-sv 'sigma 1)
         (send clock set-int-transfn
               (lambda (s)
                 (when (= (now) 1) (writeln \"under way\"))
                 (when hangs (writeln \"hanging\") (let loop () (loop)))))
         (define r (make-root clock))",
    );
    let mut terminal = sandbox.terminal(&["-i", "clock.scm"]);
    terminal.enter("(restart r)");
    terminal.expect("under way");
    terminal.press("\x03");
    terminal.expect("can be continued");
    terminal.enter("(set! hangs #t) (restart r)");
    terminal.expect("hanging");
    terminal.press("\x03");
    terminal.expect("in the internal transition function of clock");
    terminal.enter("(send r step)");
    terminal.expect("broken off in the middle of a step");
    terminal.enter("(set! hangs #f) (send r reset) (send r step)");
    terminal.expect("under way");
    terminal.leave();
}

#[test]
fn a_long_run_shows_its_progress() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(define-atomic clock (phase on (hold 1) (timeout (goto on)))) (simulate clock 'until 1e15)");
    terminal.expect("of 1000000000000000, ");
    terminal.press("\x03");
    terminal.enter(",agen\t");
    terminal.expect("clock (on)");
    terminal.leave();
}

#[test]
fn a_paced_run_waits_for_the_wall_clock() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&["--realtime", "3600"]);
    terminal.enter(
        "(define-atomic clock (phase on (hold 1) (timeout (goto on)))) (writeln (* 111 2)) (simulate clock 'until 5)",
    );
    terminal.expect("222");
    terminal.press("\x03");
    terminal.expect("interrupted");
    terminal.enter("(list 'clock (now))");
    terminal.expect("(clock 0)");
    terminal.enter("(list 'clock (send (simulate (send clock copy 'quick) 'until 5 'realtime 0.001) get-clock))");
    terminal.expect("(clock 5)");
    terminal.leave();
}

#[test]
fn bkpt_opens_a_repl_within_the_program() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(define x 1) (begin (bkpt \"look at\" (+ x 40)) (* x 111))");
    terminal.expect("look at 41");
    terminal.expect("bkpt> ");
    terminal.press("(set! x 5)\r");
    terminal.expect("\n");
    terminal.expect("bkpt> ");
    terminal.press("\x04");
    terminal.expect("555");
    terminal.leave();
}

#[test]
fn lines_that_are_typed_ahead_are_kept() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(define x 11)\r(car x)\r(* x 101)");
    terminal.expect("1111");
    terminal.leave();
}

#[test]
fn a_line_that_is_not_utf8_is_dropped_to_its_end() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.terminal(&[]);
    terminal.enter("(define x 11) (writeln (* x 2))");
    terminal.expect("22");
    for (prompt, then) in [("devs> ", "(bkpt)\r"), ("bkpt> ", "\x04")] {
        terminal.expect(prompt);
        terminal.press(b"(set! x 1) ; caf\xe9 ");
        terminal.expect("error: this input is not UTF-8, and is dropped");
        terminal.press(b"(set! x 2) \xe9 (set! x 3)\r");
        terminal.expect(prompt);
        terminal.press("(* x 101)\r");
        terminal.expect("1111");
        terminal.expect(prompt);
        terminal.press(then);
        terminal.expect("\n");
    }
    terminal.leave();
}
