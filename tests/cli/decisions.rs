//! Sweeps that decide. The tests of their statistics are in `src/study/decision`.

use std::fs;
use std::process::Stdio;

use crate::docs::assert_current;
use crate::hosts::{Network, wait_for_ever, waiting_process};
use crate::support::{Sandbox, files_below, repository};
use crate::sweeps::rows;

/// The cost is least at x = 3 and y = 7. Its noise differs among combinations, so pairing does not remove it.
const BOWL: &str = "
    (define x (parameter 'x 3)) (define y (parameter 'y 7))
    (do ((draws (+ x y) (- draws 1))) ((= draws 0)) (random-real))
    (record 'cost (+ 100 (* 5 (expt (- x 3) 2)) (* 5 (expt (- y 7) 2)) (random-normal 0 2)))
    (record 'size (+ x (random-uniform -0.5 0.5)))";
const RACE: &str = "--set x=1:5:1 --minimize cost";
const SEARCH: &str = "--set x=0:999:1 --set y=0:999:1 --minimize cost --budget 600";
const PRECISION: &str = "--set x=1,2 --precision 0.1 --of size";

fn bowl() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", BOWL);
    sandbox
}

fn sweep<'a>(question: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    ["sweep", "s.scm"].into_iter().chain(question.split(' ')).chain(more.iter().copied()).collect()
}

fn tables(sandbox: &Sandbox, out: &str) -> [Option<String>; 4] {
    ["runs.csv", "summary.csv", "best.csv", "report.html"]
        .map(|file| fs::read_to_string(sandbox.path().join(out).join(file)).ok())
}

/// The first cell and the verdict of each row.
fn verdicts(sandbox: &Sandbox) -> Vec<String> {
    let verdict = |row: Vec<String>| format!("{} {}", row[0], row.last().unwrap());
    rows(&sandbox.read("results/best.csv")).into_iter().map(verdict).collect()
}

#[test]
fn a_precision_is_reached_for_the_results_that_are_named() {
    let sandbox = bowl();
    let printout = sandbox.devs(&sweep(PRECISION, &[])).output();
    assert!(printout.ends_with("every mean size is known to within 0.1, with 95% confidence.\n"), "{printout}");
    for row in rows(&sandbox.read("results/summary.csv")) {
        let half_width = row[6].parse::<f64>().unwrap() - row[3].parse::<f64>().unwrap();
        assert_eq!(half_width <= 0.1, row[1] == "size", "{row:?}");
    }
}

#[test]
fn a_precision_that_cannot_be_reached_ends_at_the_budget() {
    let sandbox = bowl();
    let printout = sandbox.devs(&sweep("--precision 1e-9 --of cost --budget 50", &[])).output();
    assert!(printout.contains("The budget of 50 runs ended the sweep") && printout.ends_with("Still open: cost.\n"));
    assert_eq!(rows(&sandbox.read("results/runs.csv")).len(), 50);
}

#[test]
fn a_race_finds_the_best_and_a_limit_rules_it_out() {
    let sandbox = bowl();
    let printout = sandbox.devs(&sweep(RACE, &[])).output();
    assert!(printout.lines().last().unwrap().starts_with("The best is x = 3, where the mean cost is"), "{printout}");
    assert!(
        sandbox.read("results/best.csv").starts_with("x,n,mean,difference,difference_low,difference_high,verdict\n")
    );
    assert_eq!(verdicts(&sandbox)[0], "3 best");
    assert!(verdicts(&sandbox)[1..].iter().all(|verdict| verdict.ends_with("worse")));

    sandbox.devs(&sweep(RACE, &["--subject-to", "size<=2.5"])).output();
    assert_eq!(verdicts(&sandbox), ["2 best", "1 worse", "3 infeasible", "4 infeasible", "5 infeasible"]);
    let printout = sandbox.devs(&sweep(RACE, &["--subject-to", "size>=9"])).output();
    assert!(printout.ends_with("No combination has size >= 9.\n"), "{printout}");

    sandbox.devs(&sweep("--set x=1:5:1", &[])).output();
    assert!(!sandbox.path().join("results/best.csv").exists(), "it would not agree with the other tables");
}

#[test]
fn a_limit_is_met_to_twelve_digits_and_a_front_without_chance_is_whole_or_says_that_it_is_not() {
    let sandbox = Sandbox::new();
    sandbox.write("s.scm", "(record 'sum (* 0.1 (parameter 'x 0)))");
    sandbox.devs(&sweep("--set x=1:5:1 --maximize x --subject-to sum<=0.3", &[])).output();
    assert_eq!(verdicts(&sandbox)[0], "3 best");
    let whole = sandbox.devs(&sweep("--set x=1:20:1 --maximize x --minimize sum --budget 190 --out a", &[])).output();
    assert!(whole.contains("are the 20 that no other beats"), "{whole}");
    let thinned = sandbox.devs(&sweep("--set x=1:900:1 --maximize x --minimize sum --budget 190 --out b", &[]));
    thinned.assert_fails(0, "warning: the front is thinned");
}

#[test]
fn a_search_finds_the_best_of_a_million() {
    let sandbox = bowl();
    let printout = sandbox.devs(&sweep(SEARCH, &[])).output();
    assert!(printout.contains("not a proven best. The best found is x = 3, y = 7,"), "{printout}");
    assert!(rows(&sandbox.read("results/runs.csv")).len() <= 600);
}

#[test]
fn jobs_and_hosts_change_nothing() {
    let (sandbox, network) = (bowl(), Network::new());
    for (index, question) in [PRECISION, RACE, SEARCH].into_iter().enumerate() {
        let [one, three, there] = ["one", "three", "there"].map(|name| format!("{name}-{index}"));
        sandbox.devs(&sweep(question, &["--jobs", "1", "--out", &one])).output();
        sandbox.devs(&sweep(question, &["--jobs", "3", "--out", &three])).output();
        assert_eq!(tables(&sandbox, &three), tables(&sandbox, &one));
        if let Some(network) = &network {
            network.devs(&sandbox, &sweep(question, &["--out", &there]), "2/live\nmortal").output();
            assert_eq!(tables(&sandbox, &there), tables(&sandbox, &one));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_goes_on_after_a_kill() {
    let sandbox = bowl();
    let trap = format!("(when (and (= x 3) (= y 7) (file-exists? \"trap\")) {})", wait_for_ever("\"victim\""));
    sandbox.write("s.scm", BOWL.to_owned() + &trap).devs(&sweep(SEARCH, &["--out", "whole"])).output();
    sandbox.write("trap", "");
    let mut killed = sandbox.command(&sweep(SEARCH, &["--jobs", "1"])).stdout(Stdio::null()).spawn().unwrap();
    waiting_process(&sandbox, "victim");
    killed.kill().unwrap();
    killed.wait().unwrap();
    assert!(files_below(&sandbox.path().join("results/runs")).len() > 50);
    fs::remove_file(sandbox.path().join("trap")).unwrap();
    sandbox.devs(&sweep(SEARCH, &[])).output();
    assert_eq!(tables(&sandbox, "results"), tables(&sandbox, "whole"));
}

#[test]
fn a_combination_that_fails_is_left_out_and_named() {
    let sandbox = bowl();
    let finished = sandbox.write("s.scm", BOWL.to_owned() + "(when (= x 3) (error \"no\"))").devs(&sweep(RACE, &[]));
    assert!(finished.stdout.contains("Left out, since a run failed or gave no finite number: x = 3."), "{finished}");
    finished.assert_fails(1, "failed: devs run s.scm --set=x=3");
    assert_eq!(verdicts(&sandbox)[4], "3 infeasible");
}

#[test]
fn a_wrong_question_is_refused() {
    for (question, message) in [
        ("--minimize cots", "no run has recorded a number named cots; there are: cost, size"),
        ("--precision 1% --of cost,sise", "no run has recorded a number named sise; there are: size, cost"),
        ("--minimize cost --subject-to wait<=1", "no run has recorded a number named wait"),
        ("--minimize cost --subject-to size=1", "expected 'RESULT<=NUMBER' or 'RESULT>=NUMBER'"),
        ("--subject-to size<=1", "--subject-to needs a goal"),
        ("--budget 10", "--budget needs --precision, --minimize or --maximize"),
        ("--precision -1", "expected a number above 0"),
        ("--precision 1% --set x=1:9:1 --budget 20", "only --minimize and --maximize can search"),
        ("--minimize cost --budget 3", "a search needs at least 10"),
        ("--minimize cost --shard 1/2", "cannot be cut into shares"),
    ] {
        bowl().devs(&sweep(question, &[])).assert_fails(2, message);
    }
}

#[test]
fn a_folder_of_version_2_goes_on_without_making_its_runs_again() {
    let sandbox = Sandbox::copy_of(&repository().join("tests/samples/sweep-2"));
    let (best, run) = (sandbox.read("results/best.csv"), "results/runs/1-1.json");
    sandbox.write(run, sandbox.read(run).replace("0.2.0", "0.1.9"));
    let finished = sandbox.devs(&sweep("--set x=1,2 --maximize y --replications 2", &[]));
    finished.assert_fails(0, "note: these runs were made by different versions of devs: 0.1.9 and 0.2.0");
    assert_eq!(sandbox.read("results/best.csv"), best);
}

#[test]
fn the_worked_study_of_the_manual_comes_out_as_it_says() {
    let page = fs::read_to_string(repository().join("docs/worked-study.md")).unwrap();
    let script = fs::read_to_string(repository().join("examples/staffing/main.scm")).unwrap();
    assert!(page.contains(&script[script.find("(define hour").unwrap()..]));
    let sandbox = Sandbox::new();
    let printout = sandbox.run_commands_of(&page);
    sandbox.devs(&["staffing/main.scm"]).assert_fails(0, "answered = 0.86");
    let conclusion = printout.lines().last().unwrap();
    assert!(page.replace("\n> ", " ").contains(conclusion), "{conclusion}");
    assert_current("docs/pictures/staffing-waits.svg", &sandbox.read("waits.svg"));
    let report = sandbox.read("results/report.html");
    let plots = &report[report.find("<h2>answered").unwrap()..];
    let plot = &plots[plots.find("<svg").unwrap()..plots.find("</svg>").unwrap()];
    assert_current("docs/pictures/staffing-answered.svg", &format!("{plot}</svg>\n"));
}

#[test]
fn the_commands_of_the_page_on_decisions_run() {
    let printout = Sandbox::new().run_commands_of(&fs::read_to_string(repository().join("docs/decisions.md")).unwrap());
    // In theory the turnaround is 1 / (1 - load): 2.5 at 0.6, and 3.3 at 0.7.
    assert!(printout.contains("The best with turnaround <= 3 is load = 0.6,"), "{printout}");
}
