//! Every script under `tests/scripts` and every example, against its snapshot.

use std::path::Path;

use crate::support::{Sandbox, files_below, repository};

pub fn assert_snapshot(folder: &str, name: &str, transcript: &str) {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(repository().join("tests/snapshots").join(folder));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(name, transcript));
}

fn entries(folder: &Path) -> Vec<String> {
    let names = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

/// A script is `TOPIC/NAME.scm` or `.m`. One named `NAME.repl` is piped to the REPL, which goes on after errors.
/// Folders below a topic hold what its scripts load. `SCRIPTS=text` runs only those whose path has the text.
#[test]
fn scripts_print_what_their_snapshots_say() {
    let (scripts, wanted) = (repository().join("tests/scripts"), std::env::var("SCRIPTS").unwrap_or_default());
    for topic in entries(&scripts) {
        let folder = scripts.join(&topic);
        for file in entries(&folder).iter().filter(|file| format!("{topic}/{file}").contains(&wanted)) {
            let (name, finished) = match file.rsplit_once('.') {
                Some((name, "scm" | "m")) => (name, Sandbox::copy_of(&folder).devs(&["run", file])),
                Some((name, "repl")) => {
                    let sandbox = Sandbox::copy_of(&folder);
                    (name, sandbox.devs_with_input(&[], &sandbox.read(file)))
                }
                _ => continue,
            };
            assert_snapshot(&topic, name, &finished.to_string());
        }
    }
}

#[test]
fn the_benchmark_enlarges_every_example() {
    let sizes = std::fs::read_to_string(repository().join("tests/bench/example-sizes.txt")).unwrap();
    let listing = Sandbox::new().devs(&["examples"]).output();
    let names = |text: &str| text.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>();
    assert_eq!(names(&sizes), names(&listing));
    for line in sizes.lines() {
        let mut words = line.split_whitespace();
        let example = repository().join("examples").join(words.next().unwrap());
        let files = if example.is_dir() { files_below(&example) } else { vec![example.with_extension("scm")] };
        let text: String = files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
        for (name, _) in words.map(|word| word.split_once('=').unwrap()) {
            assert!(text.contains(&format!("(parameter '{name} ")), "{line}: nothing asks for {name}");
        }
    }
}

#[test]
fn examples_print_what_their_snapshots_say() {
    let listing = Sandbox::new().devs(&["examples"]).output();
    assert_eq!(listing.lines().count(), entries(&repository().join("examples")).len());
    for name in listing.lines().filter_map(|line| line.split(' ').next()) {
        assert_snapshot("examples", name, &Sandbox::new().devs(&["examples", name]).output());
    }
}
