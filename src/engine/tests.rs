//! What safe Rust can do to a world and its runs.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use crate::engine::native::{Atomic, Handle, Schedule, World};
use crate::engine::{Error, Mode, Node, Options, Run, Status, Timing};

/// Its count of references says how many values and states are alive.
type Token = Rc<()>;
type Me<'a> = Handle<'a, u8, Token>;

/// Sends its token at every unit of time, and calls `action` in each transition.
struct Ticker {
    token: Token,
    action: fn(Me<'_>),
}

impl Atomic<u8, Token> for Ticker {
    fn time_advance(&self) -> f64 {
        1.0
    }

    fn output(&mut self, _: Me<'_>, contents: &mut Vec<(u8, Token)>) {
        contents.push((0, self.token.clone()));
    }

    fn internal(&mut self, me: Me<'_>) {
        (self.action)(me);
    }

    fn external(&mut self, me: Me<'_>, _: f64, _: &[(u8, Token)]) -> Schedule {
        (self.action)(me);
        Schedule::Anew
    }
}

fn ticker(token: &Token) -> Ticker {
    Ticker { token: token.clone(), action: |_| {} }
}

/// A digraph in which the input and `sender` are coupled to `receiver`.
fn pair<'a>(sender: Me<'a>, receiver: Me<'a>) -> Me<'a> {
    let top = sender.world().digraph("top");
    top.add_children(&[sender, receiver]).unwrap();
    top.link(sender, 0, receiver, 0).unwrap();
    top.link(top.model(), 0, receiver, 0).unwrap();
    top.model()
}

#[test]
fn models_of_two_worlds_run_together_and_are_dropped() {
    let token = Token::default();
    for mode in [Mode::Classic, Mode::Parallel] {
        let (first, second) = (World::new(), World::new());
        let top = pair(first.atomic("a", ticker(&token)), second.atomic("b", ticker(&token)));
        for world in [&first, &second] {
            let run = world.start(top, mode).unwrap();
            run.run_steps(&mut Vec::new(), 3).unwrap();
            assert_eq!(run.clock(), 3.0);
        }
    }
    assert_eq!(Rc::strong_count(&token), 1);
}

#[test]
fn superseded_runs_keep_no_values() {
    let token = Token::default();
    let world = World::new();
    let top = pair(world.atomic("a", ticker(&token)), world.atomic("b", ticker(&token)));
    let alive = Rc::strong_count(&token);
    for _ in 0..100 {
        world.start(top, Mode::Parallel).unwrap().run_steps(&mut Vec::new(), 3).unwrap();
    }
    Node::withdraw(top);
    assert_eq!(Rc::strong_count(&token), alive);
}

/// The receiver's `action` must panic, in a step and in an injection.
fn assert_breaks_the_run(action: fn(Me<'_>)) {
    for (mode, injects) in [Mode::Classic, Mode::Parallel].into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let token = Token::default();
        let world = World::new();
        let receiver = world.atomic("b", Ticker { action, ..ticker(&token) });
        let top = pair(world.atomic("a", ticker(&token)), receiver);
        let run = world.start(top, mode).unwrap();
        let outcome = catch_unwind(AssertUnwindSafe(|| match injects {
            true => run.inject(&mut Vec::new(), 0, token.clone()),
            false => run.run_steps(&mut Vec::new(), 1),
        }));
        assert!(outcome.is_err(), "there was no panic");
        assert!(matches!(run.run_steps(&mut Vec::new(), 1), Err(Error::Broken)));

        receiver.state::<Ticker>().unwrap().action = |_| {};
        let again = world.start(top, mode).unwrap();
        again.run_steps(&mut Vec::new(), 3).unwrap();
        assert_eq!(again.clock(), 3.0);
    }
}

#[test]
fn a_panic_in_a_model_breaks_the_run_and_frees_its_models() {
    assert_breaks_the_run(|_| panic!("a fault in the model"));
}

#[test]
fn withdrawing_within_a_step_is_refused() {
    assert_breaks_the_run(|me| Node::withdraw(me));
}

#[test]
fn a_panic_at_the_start_breaks_the_run() {
    let world = World::new();
    let model = world.atomic("a", ticker(&Token::default()));
    let run = world.new_run();
    let timing = |_: &mut _, _| -> Timing { panic!("a fault in the host") };
    let outcome =
        catch_unwind(AssertUnwindSafe(|| Run::initialize(run, &mut Vec::new(), model, Options::default(), timing)));
    assert!(outcome.is_err());
    assert_eq!(run.status(), Status::Broken);
    assert!(world.start(model, Mode::Classic).is_ok());
}
