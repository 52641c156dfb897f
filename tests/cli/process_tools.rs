//! Models of processes in stored files, checks, traces, pictures and the report.

use crate::support::{Sandbox, repository};

fn with_sample() -> Sandbox {
    Sandbox::copy_of(&repository().join("tests/samples/processes"))
}

#[test]
fn stored_processes_go_on_as_their_run_did_however_the_text_is_laid_out() {
    let sandbox = with_sample();
    sandbox.write("model.scm", sandbox.read("model.scm").replace("\n  (", "\n\n  ; moved\n  ("));
    assert_eq!(sandbox.devs(&["run", "resume.scm", "--quiet"]).output(), sandbox.read("rest.txt"));
    assert_eq!(sandbox.devs(&["run", "save.scm", "--quiet"]).output(), sandbox.read("rest.txt"));
}

#[test]
fn damaged_processes_are_refused() {
    for (old, new, message) in [
        ("standing preempted", "standing lost", "no holding is lost"),
        ("standing requested", "standing granted", "the processes contradict each other"),
        ("(record frame place 1 ", "(record frame place 99 ", "there is no place 99"),
        ("values (list slow 2 5)", "values (list slow 2)", "a frame has other variables than its place"),
        ("in lift body 0 form wait", "in lift body 0 form put", "this model has no such place with the same variables"),
    ] {
        let sandbox = with_sample();
        assert!(sandbox.read("3.state").contains(old), "{old}");
        sandbox.write("3.state", sandbox.read("3.state").replacen(old, new, 1));
        sandbox.devs(&["run", "resume.scm"]).assert_fails(1, message);
    }
}

#[test]
fn check_finds_what_no_process_uses() {
    let script = "(define-processes shop (inports in) (outports out) (resources (lathe 1) (drill 1))
          (process (idle) (using (drill) (idle)))
          (start (seize lathe) (wait tme)))";
    let finished = Sandbox::new().write("s.scm", script).devs(&["check", "s.scm"]);
    let expected = "warning: shop: no (on ...) clause reads the input port in
warning: shop: no process writes the output port out
warning: shop: the process idle is never called or spawned
warning: shop: no process uses drill
warning: shop: lathe is seized, but nothing is ever released
error: shop: unbound variable tme
";
    assert_eq!((finished.status, &*finished.stdout), (1, expected));
    assert_eq!(with_sample().devs(&["check", "model.scm"]).to_string(), "");
}

#[test]
fn traces_tell_the_deeds_and_the_report_plots_every_resource() {
    let sandbox = with_sample();
    let files = ["--trace", "t.csv", "--trace", "t.jsonl", "--trace", "t.vcd", "--report", "r.html"];
    sandbox.devs(&[&["run", "save.scm"], &files[..]].concat()).output();
    for (file, expected) in [
        ("t.csv", "\n1,yard,process,,lift 9 is preempted from 2 of crane,"),
        ("t.csv", "\n30,yard,process,,\"dig 10 runs out of time, and gives up\","),
        ("t.jsonl", r#""crane":{"busy":2,"queue":2}"#),
        ("t.vcd", " crane:queue "),
        ("t.vcd", " sand:level "),
    ] {
        assert!(sandbox.read(file).contains(expected), "{expected}: {}", sandbox.read(file));
    }
    for plot in ["crane (busy)", "crew (queue)", "ramp (level)", "office (level)", "sand (level)", "sheds 0 (busy)"] {
        assert!(sandbox.read("r.html").contains(plot), "{plot}");
    }
}

#[test]
fn a_picture_shows_who_uses_what() {
    let sandbox = with_sample();
    sandbox.devs(&["draw", "model.scm", "yard", "-o", "yard.dot"]).output();
    for text in ["lift name rank time", "resource crane", "stock sand", "seize, release", "spawn", "out!lifts"] {
        assert!(sandbox.read("yard.dot").contains(text), "{text}");
    }
}

#[test]
fn a_picture_tells_the_steps_of_a_process_in_their_order() {
    let script = "(define-processes shop (outports out) (variables (sold 0)) (resources (till 1 'room 3))
          (define (sell!) (set! sold (+ sold 1)) (output out sold))
          (start (let next ((n 0))
                   (display 'unseen)
                   (cond ((odd? n) (display n)) ((> n 9) (wait 1)) (else (display n)))
                   (using (till 'patience 2) (sell!) (else (wait 3)))
                   (when (< n 20) (next (+ n 1))))))
        (draw shop \"shop.dot\")";
    let sandbox = Sandbox::new();
    sandbox.devs(&["eval", script]).output();
    let story = "start
loop next
│ if (odd? n)
│ else if (> n 9)
│ │ wait 1
│ using till 'patience 2
│ │ sold := (+ sold 1)
│ │ out!sold
│ else
│ │ wait 3
│ when (< n 20)
│ │ call next (+ n 1)
";
    let picture = sandbox.read("shop.dot").replace("\\l", "\n");
    assert!(picture.contains(story) && picture.contains("resource till\\ncapacity: 1\\nroom: 3"), "{picture}");
}
