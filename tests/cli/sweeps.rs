//! `devs sweep` on this machine: plans, folders, shards and failures.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Sandbox, repository};

const STUDY: &str = "(load \"part.scm\") (record 'draw (+ (parameter 'shift 0) (random-real))) (record 'label (parameter 'label 'none))";
const FILES: [&str; 3] = ["runs.csv", "summary.csv", "report.html"];

pub fn study() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my study.scm", STUDY).write("part.scm", "");
    sandbox
}

pub fn sweep<'a>(out: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    let label = "label=\"=a,'b' $(touch hit); <i>\",(1 2)";
    [
        &["sweep", "my study.scm", "--set", "shift=0.1:0.3:0.1", "--set", label, "--replications", "3", "--out", out],
        more,
    ]
    .concat()
}

pub fn files(sandbox: &Sandbox, out: &str) -> [String; 3] {
    FILES.map(|file| sandbox.read(&format!("{out}/{file}")))
}

pub fn rows(text: &str) -> Vec<Vec<String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// Puts a program into the sandbox's `bin`.
pub fn install(sandbox: &Sandbox, name: &str, script: &str) {
    // A file that this process has open for writing, even by way of a fork, cannot be run. So `cp` writes it.
    sandbox.write("bin/source", script);
    fs::set_permissions(sandbox.path().join("bin/source"), fs::Permissions::from_mode(0o755)).unwrap();
    sandbox.other("cp", &["bin/source", &format!("bin/{name}")]);
}

/// A `PATH` on which what was installed comes first.
pub fn search_path(sandbox: &Sandbox) -> String {
    format!("{}/bin:{}", sandbox.path().display(), std::env::var("PATH").unwrap())
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn tables_have_common_seeds_and_student_intervals() {
    let sandbox = study();
    sandbox.devs(&sweep("out", &[])).output();
    let [runs, summary, report] = files(&sandbox, "out");
    assert!(runs.starts_with("shift,label,replication,seed,draw,result_label\n") && !report.contains("<i>"));
    assert!(summary.starts_with("shift,label,result,n,mean,sd,ci_low,ci_high\n"));
    let (runs, summary) = (rows(&runs), rows(&summary));
    assert_eq!((runs.len(), &runs[17][0][..], &runs[0][5][..]), (18, "0.3", "'=a,'b' $(touch hit); <i>"));
    assert!(runs[0][3] == runs[15][3] && runs[0][3] != runs[1][3]);
    let alone = sandbox.devs(&["my study.scm", "--seed", &runs[0][3], "--set", "shift=0.1"]);
    alone.assert_fails(0, &format!("draw = {}", runs[0][4]));
    let mean = runs[..3].iter().map(|row| number(&row[4])).sum::<f64>() / 3.0;
    let [reported, deviation, _, high] = [4, 5, 6, 7].map(|column| number(&summary[0][column]));
    assert!((reported - mean).abs() < 1e-12 && ((high - mean) / deviation * 3f64.sqrt() - 4.302_652_7).abs() < 1e-6);
}

#[test]
fn jobs_shards_and_resuming_change_nothing() {
    let sandbox = study();
    sandbox.devs(&sweep("one", &["--jobs", "1"])).output();
    sandbox.devs(&sweep("shares/a", &["--shard", "1/2", "--jobs", "3"])).output();
    sandbox.devs(&["sweep", "--merge", "shares/a", "--out", "partial"]).assert_fails(1, "9 runs are missing");
    sandbox.devs(&sweep("partial", &[])).output();
    sandbox.devs(&sweep("shares/b", &["--shard", "2/2"])).output();
    sandbox.devs(&["sweep", "--merge", "shares"]).output();
    assert_eq!(
        [files(&sandbox, "shares"), files(&sandbox, "partial")],
        [files(&sandbox, "one"), files(&sandbox, "one")]
    );
}

#[test]
fn results_from_before_a_change_are_not_mixed_in() {
    let sandbox = study();
    sandbox.devs(&sweep("out", &["--shard", "1/9"])).output();
    sandbox.devs(&sweep("out", &["--seed", "1"])).assert_fails(2, "holds a sweep with another");
    sandbox.write("part.scm", "1").devs(&sweep("out", &[])).assert_fails(2, "part.scm has changed");
}

#[test]
fn a_new_file_that_hides_a_ready_model_is_a_change() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(define-family shop (parts processor)) (transform (prune e:shop '())) (record 'one 1)");
    let sweep = |options: &[&str]| sandbox.devs(&[&["sweep", "s.scm", "--replications", "2"], options].concat());
    sweep(&["--shard", "1/2", "--out", "shares/a"]).output();
    sandbox.write("mbase/unused.scm", "");
    sweep(&["--shard", "1/2", "--out", "shares/a"]).output();

    sandbox.write("mbase/Processor.scm", "(define-atomic processor (phase idle))");
    sweep(&["--out", "shares/a"]).assert_fails(2, "mbase/Processor.scm, which a run would read, is new since the runs");
    sweep(&["--shard", "2/2", "--out", "shares/b"]).output();
    sandbox.devs(&["sweep", "--merge", "shares"]).assert_fails(2, "mbase/Processor.scm changed between two runs");
}

#[test]
fn a_refusal_leaves_the_folder_alone_and_another_base_is_a_change() {
    let sandbox = Sandbox::new();
    sandbox.write("a/s.scm", "(load (string-append model-base_directory \"k.m\")) (record 'k k)");
    sandbox.write("a/mbase/k.m", "(define k 1)").write("b/mbase/k.m", "(define k 2)");
    sandbox.devs(&["sweep", "a/s.scm", "--replications", "2"]).output();
    let manifest = sandbox.read("results/sweep.json");
    sandbox.devs(&["sweep", "a/s.scm", "--base", "b"]).assert_fails(2, "b/mbase/k.m has changed");
    assert_eq!(sandbox.read("results/sweep.json"), manifest);
}

#[test]
fn a_sweep_that_only_failed_may_be_corrected_and_its_own_trace_is_no_input() {
    let sandbox = Sandbox::new();
    let script = "(make-pair atomic-models 'a) (send a set-sv 'sigma (+ 1 (parameter 'x 0)))
        (let ((r (make-root a))) (send r trace \"t.csv\") (restart r))
        (record 'heading (call-with-input-file \"t.csv\" read-line))";
    sandbox.write("s.scm", script).devs(&["sweep", "s.scm", "--set", "x=one"]).assert_fails(1, "1 of 1 runs failed");
    sandbox.devs(&["sweep", "s.scm", "--set", "x=1,2", "--jobs", "1"]).output();
    assert_eq!(rows(&sandbox.read("results/runs.csv")).len(), 2);
}

#[test]
fn shares_may_be_merged_one_by_one_and_after_more_replications() {
    let sandbox = study();
    let share = |index: &str, replications| {
        let (shard, out) = (format!("{index}/2"), format!("shares/{index}"));
        sandbox
            .devs(&["sweep", "my study.scm", "--replications", replications, "--shard", &shard, "--out", &out])
            .output()
    };
    for replications in ["2", "4"] {
        share("1", replications);
        share("2", replications);
        sandbox.devs(&["sweep", "--merge", "shares"]).output();
    }
    sandbox.devs(&["sweep", "--merge", "shares/1", "--out", "joined"]).assert_fails(1, "2 runs are missing");
    sandbox.devs(&["sweep", "--merge", "shares/2", "--out", "joined"]).output();
    assert_eq!(rows(&sandbox.read("shares/runs.csv")).len(), 4);
    assert_eq!(files(&sandbox, "joined"), files(&sandbox, "shares"));
}

#[test]
fn failed_runs_are_reported_and_the_others_finish() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(case (parameter 'x 0) (1 (car 1)) (2 (let loop () (loop)))) (record 'y 5)");
    let finished = sandbox.devs(&["sweep", "s.scm", "--set", "x=1,2,3", "--timeout", "5"]);
    for message in
        ["failed: devs run s.scm --set=x=1 --seed=", "car: expected a pair", "within the timeout", "2 of 3 runs failed"]
    {
        finished.assert_fails(1, message);
    }
    assert_eq!(sandbox.read("results/summary.csv"), "x,result,n,mean,sd,ci_low,ci_high\n3,y,1,5,,,\n");
}

#[test]
fn a_sweep_goes_on_when_nobody_reads_its_warnings() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(record 'y (/ 6 (parameter 'x 0)))");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let finished = sandbox.command(&["sweep", "s.scm", "--set", "x=0,2"]).stderr(writer).output().unwrap();
    assert_eq!(finished.status.code(), Some(1));
    assert_eq!(sandbox.read("results/summary.csv"), "x,result,n,mean,sd,ci_low,ci_high\n2,y,1,3,,,\n");
}

#[test]
fn a_malformed_sweep_is_refused() {
    let sandbox = study();
    for (set, message) in [
        ("x", "NAME=VALUE"),
        ("x=1,,2", "missing"),
        ("x=1:2", "FROM:TO:STEP"),
        ("x=1:2:0", "never get"),
        ("x=1:1e9:1", "at most"),
    ] {
        sandbox.devs(&["sweep", "my study.scm", "--set", set]).assert_fails(2, message);
    }
    sandbox.devs(&["sweep", "my study.scm", "--out", "part.scm/out"]).assert_fails(2, "cannot write into");
}

#[test]
fn a_folder_of_version_1_opens_and_a_newer_one_is_refused() {
    let sandbox = Sandbox::copy_of(&repository().join("tests/samples/sweep-1"));
    sandbox.devs(&["sweep", "--merge", "."]).output();
    assert_eq!(sandbox.read("runs.csv"), sandbox.read("expected-runs.csv"));
    sandbox.write("sweep.json", sandbox.read("sweep.json").replace("\"version\": 2", "\"version\": 3"));
    sandbox.devs(&["sweep", "--merge", "."]).assert_fails(2, "newer version");
}

#[test]
fn the_intervals_of_the_queue_agree_with_theory() {
    let sandbox = Sandbox::copy_of(&repository().join("examples"));
    sandbox
        .devs(&["sweep", "mm1.scm", "--set", "load=0.3,0.6", "--set", "observation=5000", "--replications", "30"])
        .output();
    let summary = rows(&sandbox.read("results/summary.csv"));
    for (load, result, theory) in
        [("0.3", "turnaround", 1.0 / 0.7), ("0.6", "turnaround", 2.5), ("0.6", "population", 1.5)]
    {
        let row = summary.iter().find(|row| row[0] == load && row[2] == result).unwrap();
        assert!((number(&row[6])..number(&row[7])).contains(&theory) && number(&row[7]) < 1.2 * theory, "{row:?}");
    }
}

#[test]
fn a_sweep_over_prunings_ranks_the_designs_of_the_case_study() {
    let sandbox = Sandbox::copy_of(&repository().join("examples/multicomputer"));
    sandbox.devs(&["sweep", "design.scm", "--prunings", "study", "--replications", "2", "--out", "out"]).output();
    let mut losses: Vec<_> =
        rows(&sandbox.read("out/summary.csv")).into_iter().filter(|row| row[1] == "lost").collect();
    losses.sort_by(|a, b| number(&a[3]).total_cmp(&number(&b[3])));
    let entries: Vec<_> = losses.iter().map(|row| row[0].contains("origin-only")).collect();
    assert_eq!(entries, [false, false, true, true], "a single entry loses more problems");
    assert_eq!(sandbox.read("out/report.html").matches("<svg").count(), 4);
}

#[test]
fn a_folder_of_the_first_release_goes_on_without_making_its_runs_again() {
    let sample = repository().join("tests/samples/sweep-1-to-continue");
    let more = ["sweep", "study.scm", "--set", "size=1,2", "--seed", "5", "--replications", "3"];
    let sandbox = Sandbox::copy_of(&sample);
    sandbox.devs(&more).output();
    assert_eq!(sandbox.read("results/runs.csv"), sandbox.read("expected-runs.csv"));
    assert_eq!(sandbox.read("results/summary.csv"), sandbox.read("expected-summary.csv"));

    // A run that was made again would lose its mark.
    let marked = Sandbox::copy_of(&sample);
    for run in ["1-1", "1-2", "2-1", "2-2"].map(|run| format!("results/runs/{run}.json")) {
        marked.write(&run, marked.read(&run).replace("\"7\"", "\"old\""));
    }
    marked.devs(&more).output();
    let offsets: Vec<_> = rows(&marked.read("results/runs.csv")).into_iter().map(|row| row[4].clone()).collect();
    assert_eq!(offsets, ["old", "old", "7", "old", "old", "7"]);
    marked.write("offset.txt", "8").devs(&more).assert_fails(2, "offset.txt has changed");
}

#[test]
fn the_shares_of_the_manual_run_as_they_are_written() {
    let manual = fs::read_to_string(repository().join("docs/experiments.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("mm1.scm", "(record 'load-seen (parameter 'load 0))");
    sandbox.run_commands_of(manual.split_once("### Other batch systems").unwrap().1);
    let summary = rows(&sandbox.read("results/summary.csv"));
    let means: Vec<_> = summary.iter().map(|row| format!("{} x {}", row[2], row[3])).collect();
    assert_eq!(means, ["100 x 0.2", "100 x 0.5", "100 x 0.8"]);
}
