//! The ready models: the events that they give, the warning of lost jobs, and their saved states.

use crate::support::{Sandbox, repository};

/// It has the same shop twice: in `shop.scm` of the ready models, and in `mbase` as the first release wrote it out.
fn shops() -> Sandbox {
    Sandbox::copy_of(&repository().join("tests/samples/models-1"))
}

const SHOPS: [&str; 2] = ["(load \"shop.scm\")", "(load \"mbase/shop.scm\")"];

#[test]
fn with_lost_uncoupled_the_trace_is_that_of_the_first_release() {
    let sandbox = shops();
    for (seed, mode) in [("1", "classic"), ("2", "classic"), ("3", "parallel"), ("4", "parallel")] {
        let [ready, released] = SHOPS.map(|load| {
            sandbox
                .devs(&["eval", load, "(simulate shop)", "--seed", seed, "--mode", mode, "--trace", "t.csv"])
                .output();
            sandbox.read("t.csv")
        });
        assert!(ready.lines().count() > 3000);
        assert!(ready == released, "seed {seed}, {mode}");
    }
}

#[test]
fn a_state_passes_between_the_ready_models_and_their_written_out_text() {
    let sandbox = shops();
    let fix_times = "(for-each (lambda (path variable time) (send (name->entity path) set-sv variable time))
        '(shop.frame.generator shop.belt shop.first-clerk shop.second-clerk shop.packer)
        '(period time service service service)
        '(1 40 3 5 2))";
    let finish = "(send r on-output (lambda (time port findings) (writeln findings))) (restart r) (newline)";
    for [saving, resuming] in [SHOPS, [SHOPS[1], SHOPS[0]]] {
        let save = "(define r (simulate shop 'until 100)) (send shop save-all-state \"shop.state\")";
        let resume = "(send shop resume-all-state \"shop.state\") (define r (make-root shop))";
        let whole = sandbox.devs(&["eval", saving, fix_times, save, finish]).output();
        assert!(whole.contains("throughput"), "{whole}");
        assert_eq!(sandbox.devs(&["eval", resuming, fix_times, resume, finish]).output(), whole);
    }
}

#[test]
fn a_transducer_of_format_1_is_reset_as_a_whole() {
    let script = "(load \"models.scm\") (send model resume-all-state file) (define r (make-root model))
        (define meter (name->entity 'shop.frame.transducer))
        (stat-reset! (send meter get-sv 'turnaround))
        (list (stat-count (send meter get-sv 'population)) (begin (restart r) (list-head (send meter get-sv 'findings) 3)))";
    let sandbox = Sandbox::copy_of(&repository().join("tests/samples/states-1"));
    let found = sandbox.devs(&["eval", script, "--set", "model=experimental-frame"]).output();
    assert_eq!(found, "(0 ((arrived 13) (solved 9) (throughput 0.45)))\n");
}

/// The clerk loses jobs. The clauses add components and couplings.
fn lossy_shop(clauses: &str) -> String {
    format!(
        "(use-library 'frames)
         (define-coupled shop (components (clerk processor 'service 2.5)) {clauses})
         (simulate shop 'until 20)"
    )
}

const FRAME: &str =
    "(components (frame (make-frame 'frame 1 20))) (couple (frame out) (clerk in)) (couple (clerk out) (frame in))";

#[test]
fn a_loss_warns_once_and_only_if_a_transducer_misses_it() {
    let warnings = |clauses: &str| {
        let finished = Sandbox::new().devs(&["eval", &lossy_shop(clauses)]);
        assert_eq!(finished.status, 0, "{finished}");
        finished.stderr.lines().filter(|line| line.contains("warning")).map(str::to_owned).collect::<Vec<_>>()
    };
    let uncoupled = warnings(FRAME);
    assert!(matches!(&uncoupled[..], [line] if line.contains("shop.clerk lost a job at time 1,")), "{uncoupled:?}");
    assert_eq!(warnings(&format!("{FRAME} (couple (clerk lost) (frame lost))")), [""; 0]);
    assert_eq!(warnings(&FRAME.replace("'frame 1", "'frame 3")), [""; 0]);
    assert_eq!(warnings("(components generator) (couple (generator out) (clerk in))"), [""; 0]);
}

#[test]
fn check_passes_over_a_free_port_lost() {
    let clauses = format!("{FRAME} (outports result) (couple (frame result) (shop result))");
    let checked = Sandbox::new().write("shop.scm", lossy_shop(&clauses)).devs(&["check", "shop.scm"]);
    assert_eq!((checked.status, checked.stdout.as_str()), (0, ""), "{checked}");
}
