//! The questions that initialize a kernel model at the terminal.

use crate::support::{Sandbox, Terminal};

const MODEL: &str = "(make-pair atomic-models 'a) (send a def-state '(rate)) (send a set-sv 'rate 1)
    (make-broadcast (send a make-class 'as)) (send br-as make-members 'm 2)";

fn answer(terminal: &mut Terminal, dialogue: &[(&str, &str)]) {
    for (question, answer) in dialogue {
        terminal.expect(question);
        terminal.press(format!("{answer}\r"));
    }
}

#[test]
fn initial_state_makes_new_members_and_then_initializes_them() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.write("model.scm", MODEL).terminal(&["run", "-i", "model.scm"]);
    terminal.enter("(send br-as initial-state)");
    answer(
        &mut terminal,
        &[
            ("[init-one]: ", "init-new"),
            ("names [m]: ", "w"),
            ("number of members [2]: ", "3"),
            ("[broadcast]: ", "nobody"),
        ],
    );
    terminal.expect("expected one of (broadcast origin-only)");
    answer(
        &mut terminal,
        &[
            ("[broadcast]: ", ""),
            ("out-in-coup [()]: ", "((out in))"),
            ("init-new) [init-one]: ", ""),
            ("member [w0]: ", "w1"),
            ("br-as.w1 sigma [inf]: ", "4"),
            ("phase [passive]: ", ""),
            ("rate [1]: ", "7"),
            ("elapsed time [0]: ", "1"),
        ],
    );
    terminal.enter("(list (send w2 get-vals '(sigma phase rate)) (send w2 get-e) (send br-as get-out-in-coup))");
    terminal.expect("((4 passive 7) 1 ((out in)))");
    terminal.leave();
}

#[test]
fn a_new_hypercube_is_offered_all_its_neighbours() {
    let sandbox = Sandbox::new();
    let mut terminal = sandbox.write("model.scm", MODEL).terminal(&["run", "-i", "model.scm"]);
    terminal.enter("(send (send (make-hypercube as) init-new) get-influencees h0)");
    let questions = ["names [m]: ", "dimension [#f]: ", "[broadcast]: ", "num-infl [2]: ", "out-in-coup [()]: "];
    answer(&mut terminal, &questions.into_iter().zip(["h", "2", "", "", ""]).collect::<Vec<_>>());
    terminal.expect("(#<as h2> #<as h1>)");
    terminal.leave();
}
