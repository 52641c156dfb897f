//! A random model of processes, saved at a random step and resumed in a new process, goes on as if it had not stopped.

use crate::support::{Sandbox, repository};

const MODELS: usize = 20;

#[test]
fn a_resumed_run_goes_on_as_the_uninterrupted_one() {
    let sandbox = Sandbox::copy_of(&repository().join("tests/scripts/processes/parts"));
    let mut events = 0;
    for number in 0..MODELS {
        let run = |script, settings: &[&str]| {
            sandbox
                .devs(&[&["run", script, "--quiet", "--set", &format!("model={number}")], settings].concat())
                .output()
        };
        let whole = run("whole-run.scm", &[]);
        let lines: Vec<_> = whole.lines().collect();
        let saves = lines.iter().enumerate().filter_map(|(place, line)| Some((place, line.strip_prefix("saved ")?)));
        for (place, file) in saves {
            let rest: Vec<_> = lines[place..].iter().copied().filter(|line| !line.starts_with("saved ")).collect();
            let resumed = run("rest-of-run.scm", &["--set", &format!("file={file}")]);
            assert_eq!(resumed.lines().collect::<Vec<_>>(), rest, "model {number}, {file}");
            events += rest.len();
        }
    }
    assert!(events > 200 * MODELS, "{events}");
}
