//! Traces, read back by other programs.

use serde_json::{Value, json};

use crate::support::{Sandbox, is_installed};

/// Names and values that would be code in one format or another.
pub const AWKWARD: &str = r#"
(define odd (make-model atomic-models '|=a,"b" </script><script>alert(1)</script> $(x) {\\}|))
(send odd def-state '(count items))
(send odd set-pairs '((sigma 1.5) (count 0)))
(send odd set-outputfn (lambda (s) (list (make-content 'port '|<p>| 'value "=1+1,\n\"two\"") (make-content 'port 'list 'value (state-items s)))))
(send odd set-int-transfn (lambda (s) (set! (state-count s) (+ (state-count s) 1)) (set! (state-items s) (list -1 #t 'x)) (hold-in '@busy 1)))
(make-pair atomic-models 'ear)
(make-pair digraph-models 'top)
(send top specify-children (list odd ear))
(send top add-couple odd ear '|<p>| 'in)
(simulate top 'until 3)
"#;
const ODD_PATH: &str = r#"top.=a,"b" </script><script>alert(1)</script> $(x) {\}"#;

pub fn traced(options: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("awkward.scm", AWKWARD).devs(&[&["awkward.scm"], options].concat()).output();
    sandbox
}

#[test]
fn csv_keeps_text_as_text() {
    let text = traced(&["--trace", "t.csv"]).read("t.csv");
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(rows[2], ["1.5", ODD_PATH, "output", "<p>", "'=1+1,\n\"two\"", "", "", ""][..]);
    assert_eq!(rows[6], ["1.5", ODD_PATH, "internal", "", "", "'@busy", "1", "count=1 items=(-1 #t x)"][..]);
}

#[test]
fn json_lines_have_real_values() {
    let rows: Vec<Value> =
        traced(&["--trace", "t.jsonl"]).read("t.jsonl").lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(
        (&rows[2]["value"], &rows[3]["value"], &rows[8]["value"]),
        (&json!("=1+1,\n\"two\""), &json!([]), &json!([-1, true, "x"]))
    );
    let state = json!({"count": 1, "items": [-1, true, "x"]});
    let expected = json!({"time": 1.5, "model": ODD_PATH, "event": "internal", "port": null, "value": null, "phase": "@busy", "sigma": 1, "state": state});
    assert_eq!(rows[6], expected);
}

#[test]
fn watch_limits_every_trace() {
    let sandbox = traced(&["--trace", "a.txt", "--trace", "b.csv", "--watch", "E?r"]);
    assert_eq!(sandbox.read("a.txt").lines().filter(|line| line.contains("top.ear")).count(), 5);
    assert_eq!((sandbox.read("a.txt").lines().count(), sandbox.read("b.csv").contains("script")), (5, false));
}

#[test]
fn another_reader_parses_the_waveform() {
    if is_installed("python3", &["-c", "import vcdvcd"]) {
        let reader = "import vcdvcd; dump = vcdvcd.VCDVCD('t.vcd'); print([dump[s].tv for s in dump.signals if s.endswith('.count')])";
        let (printed, _) = traced(&["--trace", "t.vcd"]).other("python3", &["-c", reader]);
        assert_eq!(printed, "[[(0, '0'), (1500000, '1'), (2500000, '2')]]\n");
    }
}

#[test]
fn another_reader_gets_phases_and_other_text_from_vectors() {
    if is_installed("python3", &["-c", "import vcdvcd"]) {
        let sandbox = Sandbox::new();
        let script = "(define-atomic lamp (outports out)
              (phase on (hold 1) (timeout (output out 'dim) (goto cooling))) (phase cooling (hold 1) (timeout (goto on))))
            (define r (make-root lamp)) (send r run-until 0.5) (send r run-until 2)";
        sandbox.devs(&["eval", script, "--trace", "t.vcd"]).output();
        let reader = "import vcdvcd
dump = vcdvcd.VCDVCD('t.vcd')
for signal in dump['lamp.phase:ascii'], dump['lamp.output:out:ascii']:
    print(signal.size, [(time, bytes.fromhex(f'{int(bits, 2):x}').decode()) for time, bits in signal.tv])";
        let expected = "56 [(0, 'on'), (1000000, 'cooling'), (2000000, 'on')]\n24 [(1000000, 'dim')]\n";
        assert_eq!(sandbox.other("python3", &["-c", reader]).0, expected);
        assert!(sandbox.read("t.vcd").contains("\nscooling "));
    }
}

#[test]
fn a_file_that_cannot_be_written_is_refused_first() {
    let sandbox = Sandbox::new();
    for (option, file, message) in [
        ("--trace", "t.xls", "must end in .txt, .csv, .jsonl or .vcd"),
        ("--trace", "nowhere/t.csv", "cannot write the trace nowhere/t.csv"),
        ("--report", "r.pdf", "must end in .html"),
        ("--report", "nowhere/r.html", "cannot write the report"),
    ] {
        let finished = sandbox.devs(&["eval", "(display 'ran)", option, file]);
        finished.assert_fails(2, message);
        assert_eq!(finished.stdout, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    for name in ["full.txt", "full.csv", "full.jsonl", "full.vcd"] {
        std::os::unix::fs::symlink("/dev/full", sandbox.path().join(name)).unwrap();
        sandbox.write("awkward.scm", AWKWARD).devs(&["awkward.scm", "--trace", name]).assert_fails(1, "No space left");
    }
}

const BELL: &str = "(define-atomic bell (variables (n 0)) (phase on (hold 1) (timeout (set! n (+ n 1)) (goto on))))";

fn after_bell(forms: &str, options: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.devs(&[&["eval", BELL, forms], options].concat()).output();
    sandbox
}

#[test]
fn a_second_trace_to_a_file_ends_the_first() {
    let trace = |until| format!("(send r reset) (send r trace \"t.txt\") (send r run-until {until})");
    let written = |traces: String| after_bell(&format!("(define r (make-root bell)) {traces}"), &[]).read("t.txt");
    assert_eq!(written(trace(5) + &trace(1)), written(trace(1)));
}

#[cfg(unix)]
#[test]
fn the_traces_of_runs_that_are_gone_are_closed() {
    let many = "(do ((i 0 (+ i 1))) ((= i 300)) (send (make-root (send bell copy 'b)) trace (format #f \"~a.csv\" i)))";
    let sandbox = Sandbox::new();
    sandbox.other("sh", &["-c", "ulimit -n 100; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_devs"), "eval", BELL, many]);
    assert_eq!([sandbox.read("0.csv").lines().count(), sandbox.read("299.csv").lines().count()], [2, 2]);
}

#[test]
fn a_waveform_keeps_its_clock_beside_nested_runs_and_its_models_apart() {
    let model = "(define-atomic slow (phase on (hold 10) (timeout (simulate (send bell copy 'b) 'until 2) (goto on))))
        (define-coupled top (components (甲 slow) (乙 slow))) (define r (make-root top))";
    let dump = |run: &str| after_bell(&format!("{model} {run}"), &["--trace", "t.vcd"]).read("t.vcd");
    let whole = dump("(send r run-until 20)");
    let ticks: Vec<_> = whole.lines().filter(|line| line.starts_with('#')).collect();
    assert_eq!(ticks, ["#0", "#10000000", "#20000000"]);
    assert!(whole.contains("module _u7532_") && whole.contains("module _u4e59_"), "{whole}");
    assert_eq!(dump("(send r run-until 5) (send r run-until 15) (send r run-until 20)"), whole);
}

#[test]
fn a_large_integer_keeps_its_digits_in_json() {
    let sandbox = after_bell("(send bell set-sv 'n (expt 10 30)) (simulate bell 'until 1)", &["--trace", "t.jsonl"]);
    assert!(sandbox.read("t.jsonl").contains("\"1000000000000000000000000000001\""));
}
