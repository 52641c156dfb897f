//! The entity structure base from the shell, and pruning at the terminal.

use crate::support::{Sandbox, repository};

fn workshop() -> Sandbox {
    Sandbox::copy_of(&repository().join("examples/workshop"))
}

const FAST: [&str; 2] = ["lathe-kind=lathe&cnc", "lathe.speed=4"];

#[test]
fn structures_are_listed_shown_and_counted() {
    let base = workshop();
    assert!(base.devs(&["ses", "list"]).output().contains("e:workshop (on disk)"));
    assert!(base.devs(&["ses", "show", "WORKSHOP"]).output().contains("specialization lathe-kind"));
    let (elsewhere, folder) = (Sandbox::new(), base.path().to_str().unwrap());
    assert_eq!(elsewhere.devs(&["ses", "count", "workshop", "--base", folder]).output(), "3\n");
    assert_eq!(elsewhere.devs(&["ses", "--base", folder, "run", "workshop", FAST[0], "--until", "1"]).output(), "");
    base.devs(&["ses", "show", "worksop"]).assert_fails(1, "did you mean e:workshop?");
}

#[test]
fn a_saved_pruning_runs_as_its_choices_do_and_is_not_replaced() {
    let base = workshop();
    let outputs = "3 done (shaft 8)\n4.5 done (flange 6)\n5 done (pin 2)\n";
    assert_eq!(base.devs(&["ses", "run", "workshop", FAST[0], FAST[1]]).output(), outputs);
    base.devs(&["ses", "prune", "workshop", FAST[0], FAST[1], "--tag", "fast"]).output();
    base.devs(&["ses", "prune", "workshop", FAST[0], "--tag", "fast"]).assert_fails(1, "was not replaced");
    assert_eq!(base.devs(&["ses", "run", "workshop@fast"]).output(), outputs);
    base.devs(&["ses", "run", "workshop"]).assert_fails(1, "the candidates are: oldest-first, shortest-first");
    base.devs(&["ses", "run", "workshop", "cnc"]).assert_fails(2, "expected NAME=VALUE");
}

#[test]
fn the_bundled_structures_are_their_families_as_save_entstr_writes_them() {
    for (example, name) in [("workshop", "workshop"), ("multicomputer", "study"), ("production-line", "line")] {
        let (base, file) = (Sandbox::copy_of(&repository().join("examples").join(example)), format!("enbase/{name}.e"));
        let before = base.read(&file);
        for source in ["", "(load \"family.scm\")"] {
            base.devs(&["eval", &format!("{source} (save-entstr '{name})")]).output();
            assert_eq!(base.read(&file), before);
        }
    }
}

#[test]
fn a_saved_model_loads_in_another_process_and_an_edited_one_is_kept() {
    let base = workshop();
    let save = "(save-model (transform (prune 'workshop '((queue-kind shortest-first)))))";
    base.devs(&["eval", save]).output();
    let other = Sandbox::new();
    other.write("workshop.scm", base.read("mbase/workshop.scm"));
    let run = "(load \"workshop\") (define r (make-root workshop)) (send r on-output writeln) (send r run-until 99)";
    assert_eq!(other.devs(&["eval", run]).output(), "9done(shaft 8)\n11done(pin 2)\n17done(flange 6)\n");
    base.write("mbase/workshop.scm", base.read("mbase/workshop.scm") + ";; mine\n");
    base.devs(&["eval", save]).assert_fails(1, "is not as save-model wrote it");
}

#[test]
fn pruning_at_the_terminal_asks_only_what_is_open_and_offers_to_save() {
    let base = workshop();
    base.write("enbase/workshop.p", "kept");
    let mut terminal = base.terminal(&[]);
    terminal.enter("(begin (add-attribute 'workshop 'orders 'jobs '()) (prune e:workshop))");
    terminal.expect("2. shortest-first");
    terminal.expect("queue-kind> ");
    terminal.press(b"caf\xe9 ");
    terminal.expect("this input is not UTF-8");
    terminal.press("1\r");
    let answers = [
        ("queue-kind> ", "3\r"),
        ("from 1 to 2", ""),
        ("queue-kind> ", "sh\t\r"),
        ("jobs of orders> ", "((axle 3))\r"),
        ("Save p:workshop? (y/n) ", "y\r"),
        ("Another tag, or Enter not to save> ", "mine\r"),
    ];
    for (prompt, keys) in answers {
        terminal.expect(prompt);
        terminal.press(keys);
    }
    terminal.enter("(cut-entstr e:workshop 'lathe)");
    for (prompt, keys) in [("Prune e:lathe now?", "y\r"), ("lathe-kind> ", "2\r"), ("Save", "y\r"), ("again?", "n\r")] {
        terminal.expect(prompt);
        terminal.press(keys);
    }
    terminal.leave();
    assert_eq!(base.read("enbase/workshop.p"), "kept");
    assert_eq!(base.devs(&["ses", "run", "workshop@mine"]).output(), "4 done (axle 3)\n");
    assert!(base.read("enbase/lathe.p").contains("(root lathe&cnc)"));
}

/// A base with a choice of values and a choice of counts.
fn bakery() -> Sandbox {
    let family = "(save-entstr
      (define-family bakery
        (members (oven (model station) (attribute servers (one-of 4 2 1)) (attribute cost (computed (* 2 servers))))
                 (count 1 3))
        (constraint (<= (total cost) 12))))";
    let base = Sandbox::new();
    base.devs(&["eval", family]).output();
    base
}

#[test]
fn values_and_counts_are_chosen_from_the_shell_and_drawn() {
    let base = bakery();
    assert_eq!(base.devs(&["ses", "count", "bakery"]).output(), "5\n");
    let prune = |servers| base.devs(&["ses", "prune", "bakery", "bakery-mult-asp.count=3", servers, "--tag", "big"]);
    prune("oven.servers=4").assert_fails(1, "is forbidden by the constraints (<= (total cost) 12)");
    prune("oven.servers=2").output();
    assert_eq!(base.devs(&["eval", "(pruning-total 'bakery@big 'cost)"]).output(), "12\n");
    for (name, servers, count) in
        [("bakery", "servers = 4 or 2 or 1", "× 1 or 3"), ("bakery@big", "servers = 2", "× 3")]
    {
        base.devs(&["ses", "draw", name, "-o", "tree.svg"]).output();
        let picture = base.read("tree.svg");
        assert!(picture.contains(servers) && picture.contains(count), "{picture}");
    }
    base.devs(&["ses", "draw", "bakery@bug", "-o", "tree.svg"]).assert_fails(1, "did you mean p:bakery@big?");
    base.devs(&["ses", "draw", "bakery", "-o", "none/tree.svg"]).assert_fails(2, "there is no folder for");
}

#[test]
fn the_terminal_offers_the_counts_and_values_that_the_constraints_leave() {
    let base = bakery();
    let mut terminal = base.terminal(&[]);
    terminal.enter("(prune 'bakery)");
    let answers = [
        ("bakery-mult-asp.count> ", "3\r"),
        ("bakery-mult-asp.coupling> ", "1\r"),
        ("oven.servers> ", "4\r"),
        ("Type one of these values.", ""),
        ("oven.servers> ", "2\r"),
        ("((bakery-mult-asp count 3) (bakery-mult-asp coupling broadcast) (oven servers 2))", ""),
        ("Save p:bakery? (y/n) ", "n\r"),
    ];
    for (prompt, keys) in answers {
        terminal.expect(prompt);
        terminal.press(keys);
    }
    terminal.leave();
}

#[test]
fn check_finds_the_mistakes_of_a_family_that_is_not_pruned() {
    let script = "(define-family plant
      (parts (bay (parts (desk (model station) (kinds (big (attribute servres 2)) (odd (model stashun)))))
                  (couple (bay in) (desk in))))
      (couple (plant in) (bay inn)))";
    let finished = Sandbox::new().write("plant.scm", script).devs(&["check", "plant.scm"]);
    let findings = [
        "error: e:plant: the leaf odd has no model",
        "the port inn of bay leads nowhere; did you mean in?",
        "the attribute servres of big sets nothing; did you mean servers?",
    ];
    assert!(findings.iter().all(|finding| finished.stdout.contains(finding)), "{finished}");
}

#[test]
fn the_five_lines_of_the_manual_run_on_the_example_base() {
    let page = std::fs::read_to_string(repository().join("docs/entity-structures.md")).unwrap();
    let lines: Vec<_> = page.lines().skip_while(|line| !line.starts_with("(load-entstr")).take(5).collect();
    let output = workshop().write("five.scm", lines.join("\n")).devs(&["five.scm"]).output();
    assert_eq!(output, "5 (shaft 8)\n8 (flange 6)\n9 (pin 2)\n");
}

#[test]
fn a_structure_still_loads_after_the_entity_above_an_aspect_is_renamed_or_emptied() {
    let with_part = |entity: &str| {
        format!(
            "(sci e:shop '{entity}) (ai e:shop asp 'parts) (sci e:shop 'parts) (ai e:shop ent 'part)
             (add-couple e:shop '{entity} 'part 'in 'in)"
        )
    };
    let renamed = format!(
        "(ai e:shop ent 'oven) (sci e:shop 'oven) (ai e:shop spec 'size) (ai e:shop spec 'fuel)
         (sci e:shop 'size) (ai e:shop ent 'big) (sci e:shop 'fuel) (ai e:shop ent 'gas) {}
         (sci e:shop 'oven) (select-ent e:shop 'big 'size) (select-ent e:shop 'gas 'fuel)",
        with_part("gas")
    );
    let emptied = format!(
        "(am e:shop 'x) {} (mult-asp->asp e:shop 'xs-mult-asp 2) (delete-sub-entstr e:shop 'x0)",
        with_part("x")
    );
    for (change, coupling) in [(renamed, "gas_big.in -> part.in"), (emptied, "x1.in -> part.in")] {
        let sandbox = Sandbox::new();
        let script = format!("(make-entstr 'shop) (ai e:shop asp 'd) (sci e:shop 'd) {change} (save-entstr e:shop)");
        sandbox.devs(&["eval", &script]).output();
        let shown = sandbox.devs(&["ses", "show", "shop"]).output();
        assert!(shown.contains(coupling), "{shown}");
    }
}

#[test]
fn a_script_is_not_taken_for_the_model_of_its_own_name() {
    let script = "(display 'once) (make-entstr 'shop) (ai e:shop asp 'd) (sci e:shop 'd) (ai e:shop ent 'oven) (transform e:shop)";
    let finished = Sandbox::new().write("oven.scm", script).devs(&["oven.scm"]);
    finished.assert_fails(1, "the leaf oven has no model");
    assert_eq!(finished.stdout.trim(), "once");
}
