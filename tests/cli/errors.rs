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

#[cfg(target_os = "linux")]
#[test]
fn endless_text_meets_its_limit_within_four_gigabytes() {
    let full_port = "a string port may hold at most 100000000 characters";
    for (form, message) in [
        ("(define port (open-output-string)) (let loop () (write-string text port) (loop))", full_port),
        ("(with-output-to-string (lambda () (let loop () (display text) (loop))))", full_port),
        ("(pp (make-list 10000 text) (open-output-string))", full_port),
        (
            "(apply format #f (string-join (make-list 9000 \"~a\")) (make-list 9000 text))",
            "at most 100000000 characters",
        ),
        ("(string-join (make-list 10000 text))", "the limit of 100000000, but got 10000009999"),
        (
            "(let loop ((i 0)) (record (symbol-append 'r i) text) (loop (+ i 1)))",
            "the results may take at most 256 MiB",
        ),
    ] {
        let mut capped = std::process::Command::new("sh");
        capped.args(["-c", "ulimit -v 4000000; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_devs")]);
        let output = capped.args(["eval", "-q", "(define text (make-string 1000000))", form]).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && errors.contains(message), "{form}: {errors}");
    }
}

#[test]
fn a_result_that_is_replaced_no_longer_counts() {
    let script = "(do ((i 0 (+ i 1))) ((= i 3000000)) (record 'latest i))";
    assert_eq!(Sandbox::new().devs(&["eval", script]).stderr, "latest = 2999999\n");
}
