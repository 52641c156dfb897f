//! Saving at any step and resuming in a new process gives the same rest of the run.

use crate::support::{Sandbox, files_below, repository};

/// Each case is saved at other steps, this far apart.
const STRIDE: usize = 13;

#[test]
fn a_resumed_run_goes_on_as_the_uninterrupted_one() {
    for case in 0..12 {
        let sandbox = Sandbox::copy_of(&repository().join("tests/scripts/saved-states/parts"));
        let run = |script, setting: &str| {
            sandbox.devs(&["run", script, "--quiet", "--set", &format!("case={case}"), "--set", setting]).output()
        };
        let whole = run("whole-run.scm", &format!("stride={STRIDE}"));
        for step in (case..150).step_by(STRIDE) {
            let (_, rest) = whole.split_once(&format!("step {step}\n")).unwrap();
            let rest: Vec<_> = rest.lines().filter(|line| !line.starts_with("step ")).collect();
            assert!(rest.len() > 50);
            let resumed = run("rest-of-run.scm", &format!("step={step}"));
            assert_eq!(resumed.lines().collect::<Vec<_>>(), rest, "case {case}, from step {step}");
        }
    }
}

/// The models, and what the first release printed in the rest of each run, lie with the states of the first format.
#[test]
fn the_states_of_every_format_go_on_as_the_first_release_did() {
    let samples = repository().join("tests/samples");
    let sandbox = Sandbox::copy_of(&samples.join("states-1"));
    for (folder, count) in [("states-1", 11), ("states-2", 5)] {
        let mut states = files_below(&samples.join(folder));
        states.retain(|file| file.extension().is_some_and(|extension| extension == "state"));
        assert_eq!(states.len(), count);
        for state in states {
            let model = state.file_stem().unwrap().to_str().unwrap();
            sandbox.write(format!("{model}.state"), std::fs::read(&state).unwrap());
            let rest = sandbox.devs(&["run", "resume.scm", "--quiet", "--set", &format!("model={model}")]).output();
            assert_eq!(rest, sandbox.read(&format!("{model}.txt")), "{folder}/{model}");
        }
    }
}

#[test]
fn saving_draws_no_random_number() {
    let script = "(define-class hands (instvars (luck (random 1000))) (mixins atomic-models))
        (define-executive boss
          (phase hiring (hold 1) (timeout (send (this-model) add-model (make-instance hands 'name 'h)) (goto resting)))
          (phase resting))
        (send (make-pair network-models 'firm) set-executive boss) (simulate firm)";
    let draw_after = |action| Sandbox::new().devs(&["eval", script, action, "(random 1000000)"]).output();
    assert_eq!(draw_after("(send firm save-all-state \"firm.state\")"), draw_after(""));
}

/// Its file has several of the pieces in which one is read. The names of its members need bars, and end in digits.
const CROWD: &str = "(define-atomic one (variables (n 0) (seen '()))
      (phase on (hold (random 5)) (timeout (set! n (+ n 1)) (set! seen (list (now) \"é\")) (goto on))))
    (send one make-class 'ones) (define crowd (make-broadcast ones)) (send crowd make-members (parameter 'stem 'm) 5000)";

fn saved_crowd(stem: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let save = "(simulate crowd 'until 2) (send crowd save-all-state \"first\")";
    sandbox.devs(&["eval", CROWD, save, "--set", &format!("stem={stem}")]).output();
    sandbox
}

#[test]
fn a_long_file_is_read_whole_however_its_lines_are_broken() {
    for (stem, layout) in [("m", " ("), ("m0", "\r\n ; note\r\n("), ("|M 7|", " (")] {
        let sandbox = saved_crowd(stem);
        let first = sandbox.read("first");
        assert!(first.len() > 600_000);
        sandbox.write("edited", first.replace(" (", layout));
        let again = "(send crowd resume-all-state \"edited\") (send crowd save-all-state \"second\")";
        sandbox.devs(&["eval", CROWD, again, "--set", &format!("stem={stem}")]).output();
        assert!(sandbox.read("second") == first, "{stem}");
    }
}

#[test]
fn damage_at_the_end_of_a_long_file_is_placed_and_changes_nothing() {
    let sandbox = saved_crowd("m");
    let good = sandbox.read("first");
    let line = good.lines().position(|line| line.starts_with("(model 5000 ")).unwrap() + 1;
    let resume = "(guard (fault (#t (writeln (error-object-message fault)))) (send crowd resume-all-state \"bad\"))
        (send crowd save-all-state \"after\")";
    sandbox.devs(&["eval", CROWD, "(send crowd save-all-state \"before\")"]).output();
    for (damage, message) in [
        ("(model 5000 #!m ", format!("cannot read #!m, at line {line}, column 13")),
        ("(model 5001 m4999 ", format!("line {line}: expected (model 5000 ...), but got (model 5001 m4999 (kind 1)")),
        ("(model 5000 m4999 7 ", format!("line {line}: expected fields that start with a name, but got (model 5000")),
        ("(model 5000 m4999 (state n 1) ", "in the saved m4999: the variable sigma is missing".to_owned()),
        ("(model 5000 m4999 (stream x) ", "in the saved m4999: expected".to_owned()),
        ("(model 5000 m4999 (state (", "it is cut short".to_owned()),
    ] {
        sandbox.write("bad", good.replace("(model 5000 m4999 ", damage));
        let printed = sandbox.devs(&["eval", CROWD, resume]).output();
        assert!(printed.contains(&format!("cannot read bad: {message}")), "{printed}");
        assert!(sandbox.read("after") == sandbox.read("before"), "{damage}");
    }
}

#[test]
fn members_that_are_coupled_models_are_resumed() {
    let models =
        "(define-atomic one (variables (n 0)) (phase on (hold (random 5)) (timeout (set! n (+ n 1)) (goto on))))
        (define-coupled two (components (a one) (b one))) (send two make-class 'twos)
        (define crowd (make-broadcast twos)) (send crowd make-members 'm 3)";
    let sandbox = Sandbox::new();
    let whole = "(define r (simulate crowd 'until 5)) (send crowd save-all-state \"early\") (send r run-until 50)
        (send crowd save-all-state \"late\")";
    let rest =
        "(send crowd resume-all-state \"early\") (simulate crowd 'until 50) (send crowd save-all-state \"again\")";
    sandbox.devs(&["eval", models, whole]).output();
    sandbox.devs(&["eval", models, rest]).output();
    assert_eq!(sandbox.read("again"), sandbox.read("late"));
}
