//! Programs that go past a limit end with a message, not a crash or a hang.

use crate::support::Sandbox;

fn assert_refused(script: &str, message: &str) {
    let finished = Sandbox::new().write("script.scm", script).devs(&["script.scm"]);
    finished.assert_fails(1, message);
    assert!(finished.stderr.len() < 2000, "{finished}");
}

#[test]
fn runaway_recursion() {
    assert_refused("(define (f n) (+ 1 (f n))) (f 0)", "recursion too deep in f");
    assert_refused("(define (f n) (map f (list n))) (f 0)", "recursion too deep: past the limit");
}

#[test]
fn a_macro_that_never_ends() {
    assert_refused("(define-syntax m (syntax-rules () ((_ x) (m x)))) (m 1)", "the macro m does not end");
    assert_refused("(define-syntax m (syntax-rules () ((_ x) (list (m x))))) (m 1)", "nested more than");
}

#[test]
fn deep_source_text() {
    assert_refused(&"(".repeat(1_000_000), "script.scm:1:");
    let nested = format!("(display {}0{})", "(+ 1 ".repeat(10_000), ")".repeat(10_000));
    assert_eq!(Sandbox::new().write("deep.scm", nested).devs(&["deep.scm"]).output(), "10000");
}

#[test]
fn a_file_that_loads_itself() {
    assert_refused("(load \"script.scm\")", "files load one another more than 200 deep");
}

#[test]
fn a_model_that_simulates_a_copy_of_itself() {
    let script = "(make-pair atomic-models 'm) (send m set-sv 'sigma 1)
                  (send m set-int-transfn (lambda (s) (simulate (send m copy 'inner)))) (simulate m)";
    assert_refused(script, "more than 100 deep inside one another");
}

#[test]
fn circular_code() {
    assert_refused("(define form (list 'list 1)) (set-car! (cdr form) form) (eval form)", "nested more than");
    assert_refused("(define form (list 'list 1)) (set-cdr! (cdr form) form) (eval form)", "expected a list");
}
