//! `devs draw` and `devs check`.

use crate::support::{Sandbox, is_installed, repository};
use crate::traces::AWKWARD;

/// The pictures in the docs: each with its example, and what is drawn of it.
const PICTURES: [(&str, &str, &str); 4] = [
    ("coupled", "mm1.scm", "queue"),
    ("diagram", "song-buffer.scm", "buffer"),
    ("processes", "emergency.scm", "hospital"),
    ("structure", "multicomputer/main.scm", "e:study"),
];

fn with_examples() -> Sandbox {
    Sandbox::copy_of(&repository().join("examples"))
}

/// `INSTA_UPDATE=always` draws them anew.
#[test]
fn the_pictures_in_the_docs_are_current() {
    let sandbox = with_examples();
    for (picture, script, name) in PICTURES {
        sandbox.devs(&["draw", script, name, "-o", "out.svg"]).output();
        crate::docs::assert_current(&format!("docs/pictures/{picture}.svg"), &sandbox.read("out.svg"));
    }
}

#[test]
fn the_picture_of_a_tally_is_that_of_the_code_beside_it() {
    let page = std::fs::read_to_string(repository().join("docs/traces-and-pictures.md")).unwrap();
    let blocks = page.split("```scheme").filter_map(|rest| rest.split("```").next());
    let sandbox = Sandbox::new();
    sandbox.devs(&["eval", blocks.last().unwrap()]).output();
    crate::docs::assert_current("docs/pictures/waits.svg", &sandbox.read("waits.svg"));
}

#[test]
fn graphviz_accepts_every_kind_of_picture() {
    if is_installed("dot", &["-V"]) {
        let sandbox = with_examples();
        sandbox.write("awkward.scm", AWKWARD);
        let more = [("", "mm1.scm", "(send acceptor devs-graph 9)"), ("", "awkward.scm", "top")];
        let drawn = PICTURES.into_iter().chain(more).map(|(_, script, name)| {
            sandbox.devs(&["draw", script, name, "-o", "out.dot"]).output();
            let (svg, complaints) = sandbox.other("dot", &["-Tsvg", "out.dot"]);
            assert_eq!(complaints, "");
            svg
        });
        assert!(drawn.collect::<String>().contains("&lt;script&gt;alert(1)&lt;/script&gt;</text>"));
    }
}

#[test]
fn graphviz_accepts_many_ports_and_long_texts() {
    if is_installed("dot", &["-V"]) {
        let script = r#"(define long (string->symbol (string-join (make-list 9000 "é&\"\\|") "")))
            (define a (make-model atomic-models long)) (make-pair atomic-models 'b) (send a set-sv 'phase long)
            (define top (make-model digraph-models (symbol-append long 2))) (send top specify-children (list a b))
            (for-each (lambda (i) (send top add-couple a b (symbol-append "out|" i) (symbol-append "in\"" i))) (iota 1200))
            (send top add-couple a b long long)
            (make-entstr 'farm) (add-item e:farm asp long) (add-attribute e:farm 'farm 'label (make-list 99 long))
            (eval `(define-atomic diagram (inports ,long) (phase ,long (on ,long (goto ,long)))))"#;
        let sandbox = Sandbox::new();
        for (thing, expected) in [("top", ">out|1199<"), ("a", "…<"), ("e:farm", "…<"), ("diagram", "…<")] {
            sandbox.devs(&["eval", script, &format!("(draw {thing} \"out.dot\")")]).output();
            let (svg, complaints) = sandbox.other("dot", &["-Tsvg", "out.dot"]);
            assert!(complaints.is_empty() && svg.contains(expected), "{thing}: {complaints}");
        }
    }
}

#[test]
fn names_stay_text_in_svg() {
    let sandbox = Sandbox::new();
    sandbox.write("awkward.scm", AWKWARD).devs(&["draw", "awkward.scm", "top", "-o", "out.svg"]).output();
    let svg = sandbox.read("out.svg");
    assert!(svg.contains("&#60;script&#62;alert(1)") && !svg.contains("<script"));
}

#[test]
fn draw_says_what_it_cannot_do() {
    let sandbox = with_examples();
    sandbox.devs(&["draw", "mm1.scm", "queue", "-o", "out.png"]).assert_fails(2, "must end in .svg or .dot");
    sandbox.devs(&["draw", "mm1.scm", "qeueu", "-o", "out.svg"]).assert_fails(1, "qeueu");
    sandbox
        .devs(&["draw", "mm1.scm", "load", "-o", "out.svg"])
        .assert_fails(1, "expected a model, a devs-graph, an entity structure, a tally or a level");
}

#[test]
fn check_warns_and_stops_before_the_run() {
    let script = "(define-atomic lamp (inports on spare) (outports light) (phase dark (on on (goto dark))) (phase lit))
        (define-coupled room (inports switch) (components lamp) (couple (room switch) (lamp on)))
        (display 'hidden) (simulate room) (car 'never)";
    let expected = "warning: lamp: the phase lit is unreachable
warning: lamp: no edge reads the input port spare
warning: lamp: no edge writes the output port light
warning: room.lamp: the input port spare is never coupled
warning: room.lamp: the output port light is never coupled";
    let printed = Sandbox::new().write("room.scm", script).devs(&["check", "room.scm"]).output();
    let sorted = |text: &str| {
        text.replace("room.lamp", "lamp").lines().map(String::from).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(sorted(&printed), sorted(expected));
}

#[test]
fn check_does_not_blame_a_network_for_what_its_executive_does_later() {
    let sandbox = Sandbox::copy_of(&repository().join("examples"));
    assert_eq!(sandbox.devs(&["check", "mobile-agent.scm"]).output(), "");
    let finished = sandbox.devs(&["check", "fault-tolerant.scm"]);
    assert!(finished.stderr.contains("note: the edges of supervisor that use its network were not"), "{finished}");
    assert!(!finished.to_string().contains("warning"), "{finished}");
}

#[test]
fn check_and_drawings_know_the_outputs_among_actions() {
    let sandbox = Sandbox::new();
    let script = "(define-atomic bell (inports pull) (outports ring chime) (variables (tone #f))
          (define (chime!) (output chime))
          (initially (set! tone 'c))
          (phase day (hold-until 18) (on pull (output ring tone) (continue)) (timeout (chime!) (goto night)))
          (phase night))";
    sandbox.write("bell.scm", script);
    assert_eq!(sandbox.devs(&["check", "bell.scm"]).to_string(), "");
    sandbox.devs(&["eval", "(load \"bell.scm\") (draw bell \"bell.dot\")"]).output();
    let picture = sandbox.read("bell.dot");
    for text in ["until 18", "/ ring!tone", "initially tone := 'c"] {
        assert!(picture.contains(text), "{text}: {picture}");
    }
}

#[test]
fn check_warns_of_a_hidden_e_and_of_one_draw_for_all_copies() {
    let script =
        "(define-atomic ball (variables (speed (random 9))) (phase up (hold speed) (timeout (display e) (goto up))))
        (define e 0.8)
        (define-coupled pit (copies ball ball 2))";
    let finished = Sandbox::new().write("s.scm", script).devs(&["check", "s.scm"]);
    for warning in ["e is the elapsed time", "(initially (set! speed ...))"] {
        assert_eq!(finished.stderr.matches(warning).count(), 1, "{warning}: {finished}");
    }
}

#[test]
fn check_finds_the_slips_of_a_beginner() {
    let script = "(define-atomic light (phase red (timeout (goto red))))
        (define-atomic clock (phase ticking (hold 1) (timeout (display tock) (goto ticking))))
        (define-atomic cell (inports in) (outports out) (phase on (hold 1) (on in (continue)) (timeout (output out) (goto on))))
        (define space (make-cellular (send cell make-class 'cells)))
        (send space make-init-active-cells 'c '((0 1) (0 1))) (send space add-port-pair 'out 'inn)";
    let finished = Sandbox::new().write("s.scm", script).devs(&["check", "s.scm"]);
    for finding in [
        "warning: light: the phase red has a timeout but no hold",
        "error: clock: after the events ((timeout)), unbound variable tock",
        "error: ce-cells: the port pair (out inn) is wrong",
        "warning: ce-cells: no cell influences another",
    ] {
        assert!(finished.status == 1 && finished.stdout.contains(finding), "{finding}: {finished}");
    }
}

#[test]
fn searching_a_diagram_records_nothing_and_unused_ready_models_are_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(use-library 'frames)");
    assert_eq!(sandbox.devs(&["check", "s.scm"]).to_string(), "");
    let searched = sandbox.devs(&["eval", "(load \"s.scm\") (record 'arrived 100) (send transducer check-proper 50)"]);
    assert!(searched.stderr.contains("arrived = 100") && !searched.stderr.contains("solved"), "{searched}");
}

#[test]
fn check_fails_for_an_improper_diagram_and_a_leaf_with_no_model() {
    let script = "(define-atomic gate (inports push) (variables (n 0))
          (phase shut (on push (given (< n 3)) (set! n (+ n 1)) (continue)) (on push (given (> n 1)) (continue))))
        (make-entstr 'farm) (add-item e:farm asp 'parts) (set-current-item e:farm 'parts)
        (add-item e:farm ent 'gate2) (add-item e:farm ent 'barn) (add-priority e:farm '(silo))";
    let finished = Sandbox::new().write("farm.scm", script).devs(&["check", "farm.scm"]);
    assert_eq!(
        (finished.status, finished.stdout.lines().filter(|line| !line.starts_with(' ')).count()),
        (1, 3),
        "{finished}"
    );
    for finding in
        ["error: gate: ", "C1", "names silo, which is not in it", "error: e:farm: the leaf barn has no model"]
    {
        assert!(finished.stdout.contains(finding), "{finished}");
    }
}

#[test]
fn a_collector_is_drawn_as_its_histogram_and_its_course() {
    let sandbox = Sandbox::new();
    let drawn = |values: &str| {
        let program =
            format!("(define c (make-tally)) (for-each (lambda (x) (tally! c x)) {values}) (draw c \"c.svg\")");
        sandbox.devs(&["eval", &program]).output();
        let svg = sandbox.read("c.svg");
        assert!(!svg.contains("NaN"), "{values}: {svg}");
        svg
    };
    for (values, bars, text) in [
        ("'()", 0, "No observations."),
        ("'(2.5)", 1, "1 observation: mean 2.5"),
        ("'(1 2 2 4)", 3, ">number of the observation<"),
        ("'(0 0 0 0 0 0 0 0 0.5 1.5)", 3, "The orange bar is the 80% at exactly 0, and is cut off."),
        ("'(1 2 3 +inf.0)", 3, "Not shown: 25% above"),
        ("'(-1e308 1e308)", 0, "Not shown: 50% below"),
        ("(iota 1000)", 50, "mean of each 8 observations"),
    ] {
        let svg = drawn(values);
        assert!(svg.matches("class=\"bar\"").count() == bars && svg.contains(text), "{values}: {svg}");
    }
    let refused = sandbox.devs(&["eval", "(draw (make-level) \"c.dot\")"]);
    refused.assert_fails(1, "the picture c.dot must end in .svg, as it is of a tally or a level");
}
