//! Sweeps over the prunings of a family: `--prunings` and `devs ses sweep`.

use std::fs;

use crate::docs::assert_current;
use crate::hosts::Network;
use crate::support::{Finished, Sandbox, repository};
use crate::sweeps::rows;

const OVEN: &str = "
    (define-atomic oven
      (variables (time 5) (trays 1))
      (phase baking (hold 1) (timeout (goto done)))
      (phase done)
      (results (wait (+ (/ time trays) (random-uniform -0.1 0.1)))))";
const SHOP: &str = "
    (define-family shop
      (parts (oven (kinds (oven&gas (attribute time 4) (attribute price 8))
                          (oven&wood (attribute time 9) (attribute price 3) (attribute smoke (one-of 1 2))))
                   (attribute trays (one-of 1 2 3))
                   (attribute cost (computed (+ price (* 2 trays))))))
      (constraint (<= (total cost) 12)))";

/// Twenty ovens of 1 to 4 trays, with 40 trays in all. Oven k takes a time of k.
fn bakery() -> String {
    let oven = |k| format!("(o{k} (model tray-oven) (attribute time {k}) (attribute trays (one-of 1 2 3 4)))");
    format!(
        "(define-family bakery (parts {}) (constraint (<= (total trays) 40)))",
        String::from_iter((1..=20).map(oven))
    )
}

const TRAY_OVEN: &str = "
    (define all-waits 0)
    (define-atomic tray-oven
      (variables (time 5) (trays 1))
      (phase baking (hold 1) (timeout (set! all-waits (+ all-waits (/ time trays))) (goto done)))
      (phase done)
      (results (wait all-waits)))";

fn base() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("mbase/oven.m", OVEN).write("mbase/tray-oven.m", TRAY_OVEN);
    sandbox.devs(&["eval", SHOP, &bakery(), "(save-entstr e:shop) (save-entstr e:bakery)"]).output();
    sandbox
}

fn ses(sandbox: &Sandbox, words: &str) -> Finished {
    sandbox.devs(&Vec::from_iter(["ses"].into_iter().chain(words.split(' '))))
}

fn header(sandbox: &Sandbox, file: &str) -> String {
    sandbox.read(&format!("results/{file}")).lines().next().unwrap().to_owned()
}

fn widest(printout: &str) -> usize {
    printout.lines().filter(|line| !line.ends_with('.')).map(|line| line.chars().count()).max().unwrap()
}

#[test]
fn each_choice_has_a_column_after_the_others() {
    let sandbox = base();
    let printout = ses(&sandbox, "sweep shop --replications 3 --total price").output();
    assert_eq!(
        header(&sandbox, "runs.csv"),
        "choices,replication,seed,wait,cost,price,oven-kind,oven.trays,oven&wood.smoke"
    );
    assert_eq!(
        header(&sandbox, "summary.csv"),
        "choices,result,n,mean,sd,ci_low,ci_high,oven-kind,oven.trays,oven&wood.smoke"
    );
    let runs = rows(&sandbox.read("results/runs.csv"));
    assert_eq!(runs.len(), 3 * 8);
    assert_eq!(runs[3][4..], ["12", "8", "oven&gas", "2", ""]);
    assert_eq!(runs[23][4..], ["9", "3", "oven&wood", "3", "2"]);
    assert!(!printout.contains("((") && widest(&printout) <= 100, "{printout}");

    sandbox.write("s.scm", "(record 'cost (pruning-total (prune 'shop (parameter 'choices '())) 'cost))");
    sandbox.devs(&["sweep", "s.scm", "--prunings", "shop", "--out", "own", "--shard", "1/1"]).output();
    fs::remove_dir_all(sandbox.path().join("enbase")).unwrap();
    sandbox.devs(&["sweep", "--merge", "own"]).output();
    assert_eq!(rows(&sandbox.read("own/runs.csv"))[1][3..], ["12", "oven&gas", "2", ""]);
}

#[test]
fn the_best_is_saved_under_a_tag_that_replaces_nothing() {
    let sandbox = base();
    let printout = ses(&sandbox, "sweep shop --minimize wait --tag fast").output();
    assert!(
        printout.contains("The best is oven-kind = oven&gas, oven.trays = 2, where the mean wait is"),
        "{printout}"
    );
    assert!(
        printout.ends_with("It is saved as ./enbase/shop@fast.p.\n") || printout.ends_with("as enbase/shop@fast.p.\n")
    );
    assert_eq!(sandbox.devs(&["eval", "(pruning-total (load-entstr p:shop@fast) 'cost)"]).output(), "12\n");

    let saved = sandbox.read("enbase/shop@fast.p");
    ses(&sandbox, "sweep shop --minimize cost --tag fast").assert_fails(1, "exists already, and was not replaced");
    assert_eq!(sandbox.read("enbase/shop@fast.p"), saved);
    ses(&sandbox, "sweep shop --minimize cost --subject-to wait<=0 --tag none").assert_fails(1, "nothing was saved");
}

#[test]
fn two_goals_give_a_front() {
    let sandbox = base();
    let printout = ses(&sandbox, "sweep shop --minimize cost --minimize wait --tag front").output();
    assert!(header(&sandbox, "best.csv").contains("difference_high,verdict,cost,wait,oven-kind,"));
    let best = rows(&sandbox.read("results/best.csv"));
    let costs: Vec<_> = best.iter().filter(|row| row[6] == "best").map(|row| &*row[7]).collect();
    // Smoke changes neither goal, so each wood oven is there twice.
    assert_eq!(costs, ["5", "5", "7", "7", "9", "9", "12"]);
    assert!(printout.contains("The best are the 7 that no other beats in both cost and wait."), "{printout}");
    assert!(sandbox.read("results/report.html").contains("<h2>wait against cost</h2>"));
    assert!(sandbox.path().join("enbase/shop@front-7.p").exists());
}

#[test]
fn a_search_among_billions_visits_only_valid_designs_on_any_machines() {
    let sandbox = base();
    let search = "sweep bakery --minimize wait --replications 2 --budget 300";
    let printout = ses(&sandbox, search).output();
    assert!(
        printout.contains("not a proven best. The best found is design ") && widest(&printout) <= 100,
        "{printout}"
    );
    assert!(header(&sandbox, "runs.csv").ends_with(",o19.trays,o20.trays,design"));
    let (runs, best) = (sandbox.read("results/runs.csv"), sandbox.read("results/best.csv"));
    let trays =
        |row: &[String]| row[row.len() - 21..row.len() - 1].iter().map(|it| it.parse::<u32>().unwrap()).sum::<u32>();
    assert!(rows(&runs).iter().all(|row| trays(row) <= 40));
    // Two trays for each give 105, and a random design about 130.
    assert!(rows(&best)[0][2].parse::<f64>().unwrap() < 105.0, "{best}");

    let stored = fs::read_dir(sandbox.path().join("results/runs")).unwrap().count();
    assert_eq!(ses(&sandbox, search).output(), printout);
    assert_eq!(fs::read_dir(sandbox.path().join("results/runs")).unwrap().count(), stored);
    if let Some(network) = Network::new() {
        let words = Vec::from_iter(["ses"].into_iter().chain(search.split(' ')).chain(["--out", "there"]));
        network.devs(&sandbox, &words, "2/live").output();
        assert_eq!(sandbox.read("there/runs.csv"), runs);
    }
}

#[test]
fn a_result_means_one_thing_in_all_designs_or_gets_a_warning() {
    let sandbox = base();
    let family = "(define-family pair
                    (parts (a (model oven) (attribute trays (one-of 1 2)) (attribute wait 50)) (b (model oven))))
                  (save-entstr e:pair)";
    sandbox.devs(&["eval", family]).output();
    ses(&sandbox, "sweep pair --minimize wait --out a")
        .assert_fails(0, "warning: several models record wait, as in pair.a.wait");
    ses(&sandbox, "sweep pair --total wait").output();
    assert!(header(&sandbox, "runs.csv").contains(",recorded-wait,"));
    assert!(rows(&sandbox.read("results/runs.csv")).iter().all(|row| row[3] == "50"));
    ses(&sandbox, "sweep shop --minimize price --out b").assert_fails(2, "if that is an attribute, add --total price");
    let printout = ses(&sandbox, "sweep shop --maximize oven.trays --out b").output();
    assert!(printout.contains("The best is oven-kind = oven&wood, oven.trays = 3,"), "{printout}");
}

#[test]
fn a_wrong_sweep_of_a_structure_is_refused_and_writes_nothing() {
    let sandbox = base();
    for (words, message) in [
        ("sweep shpo", "shpo"),
        ("sweep shop --total cots", "no entity has an attribute cots to total"),
        ("sweep shop --tag big", "needs --minimize or --maximize"),
        ("sweep shop --minimize cost --tag=", "--tag needs a name"),
        ("sweep shop --set totals=1,2", "sets the parameter totals itself"),
        ("sweep shop --minimize cost --maximize cost", "cost is a goal twice"),
        ("sweep shop --minimize a --minimize b --minimize c", "one goal or two"),
        ("sweep bakery", "--minimize or --maximize can search among more"),
    ] {
        ses(&sandbox, words).assert_fails(2, message);
        assert!(!sandbox.path().join("results").exists(), "{words}");
    }
}

#[test]
fn the_study_of_the_production_line_runs_as_the_manual_has_it() {
    let page = fs::read_to_string(repository().join("docs/searching-families.md")).unwrap();
    let sandbox = Sandbox::new();
    let printout = sandbox.run_commands_of(&page);
    assert!(printout.contains("line@best.p.") && printout.contains("no other beats in both"), "{printout}");
    let report = sandbox.read("front/report.html");
    let plots = &report[report.find(" against ").unwrap()..];
    let plot = &plots[plots.find("<svg").unwrap()..plots.find("</svg>").unwrap()];
    assert_current("docs/pictures/production-front.svg", &format!("{plot}</svg>\n"));
}

#[test]
fn an_attribute_that_a_design_leaves_open_is_refused_once() {
    let sandbox = base();
    let family = |name, constraint| {
        let oven = "(oven (attribute time ()) (kinds (oven&gas (attribute time 4)) oven&wood))";
        format!("(save-entstr (define-family {name} (parts {oven}) (constraint {constraint})))")
    };
    sandbox.devs(&["eval", &family("open", "#t"), &family("settled", "(chosen oven&gas)")]).output();
    let refused = ses(&sandbox, "sweep open --replications 3");
    refused.assert_fails(2, "in e:open, the attribute time of oven has no value; give it one, or several with");
    assert!(refused.stderr.lines().count() == 1 && !sandbox.path().join("results").exists(), "{refused}");
    assert!(ses(&sandbox, "sweep settled").output().contains("wait"));
}
