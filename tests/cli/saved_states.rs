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
