//! Time, and the ways of driving and watching a run.

use std::cell::RefCell;

use devs_scheme::engine::{
    Change, Counts, Listener, Mode, Model, Node, Options, Outcome, Run, Timing, Transition, preorder,
};

use crate::parts::{MODES, NEVER, Part, Port, Timer, World, heard, line, times};

#[test]
fn a_run_handles_what_is_at_its_limit_and_nothing_later() {
    for mode in MODES {
        let (world, mut outputs) = (World::new(), Vec::new());
        let run = world.start(world.atomic("clock", Timer::every(2.0)), mode).unwrap();
        assert_eq!(run.run_until(&mut outputs, 4.0), Ok(Outcome::Finished));
        run.run_until(&mut outputs, 5.0).unwrap();
        run.run_until(&mut outputs, 1.0).unwrap();
        assert_eq!((times(&outputs), run.clock(), run.next_time()), (vec![2.0, 4.0], 5.0, 6.0));
        assert_eq!(run.run_steps(&mut outputs, 3), Ok(Outcome::OutOfSteps));
        assert_eq!((run.clock(), run.counts()), (10.0, Counts { internal: 5, steps: 5, ..Counts::default() }));
    }
}

#[test]
fn a_continued_event_does_not_drift() {
    for mode in MODES {
        let (world, mut outputs) = (World::new(), Vec::new());
        let top = line("top", &[world.atomic("noise", Timer::every(0.1)), world.atomic("alarm", Timer::once(1000.0))]);
        world.start(top.model(), mode).unwrap().run_until(&mut outputs, 1001.0).unwrap();
        assert_eq!(times(&outputs), [1000.0]);
    }
}

#[test]
fn a_due_model_has_waited_exactly_its_time_advance() {
    let world = World::new();
    let late = world.atomic("late", Timer { sigma: 0.1, ..Timer::every(0.2) });
    let top = line("top", &[world.atomic("early", Timer::once(0.1 + 0.2)), late]);
    world.start(top.model(), Mode::Classic).unwrap().run_until(&mut Vec::new(), 0.4).unwrap();
    assert_eq!(heard(late), [(0.1 + 0.2, 0.2, "in")]);
}

#[test]
fn a_resolution_gives_clean_times() {
    for (resolution, period, expected) in [
        (1e-6, 0.1, [0.1, 0.2, 0.3]),
        (0.3, 0.3, [0.3, 0.6, 0.9]),
        (2.5, 3.0, [2.5, 5.0, 7.5]),
        (1.0 / 3.0, 0.3, [1.0 / 3.0, 2.0 / 3.0, 1.0]),
        (1e-300, 1e10, [1e10, 2e10, 3e10]),
    ] {
        let (world, mut outputs) = (World::new(), Vec::new());
        let (run, clock) = (world.new_run(), world.atomic("clock", Timer::every(period)));
        let options = Options { resolution: Some(resolution), ..Options::default() };
        Run::initialize(run, &mut outputs, clock, options, |_, _| Timing::Elapsed(0.0)).unwrap();
        run.run_steps(&mut outputs, 3).unwrap();
        assert_eq!(times(&outputs), expected);
    }
}

#[test]
fn an_exact_time_is_free_of_rounding_and_outlasts_input_and_touches() {
    assert_ne!(0.3 + (0.9 - 0.3), 0.9);
    for mode in MODES {
        let (world, mut outputs) = (World::new(), Vec::new());
        let deed = |me: Part<'_>| me.node().run().unwrap().set_exact_time(me, 0.9);
        let alarm = world.atomic("alarm", Timer { sigma: 0.3, deed, ..Timer::every(0.9 - 0.3) });
        let run = world.start(line("top", &[world.atomic("noise", Timer::once(0.7)), alarm]).model(), mode).unwrap();
        run.run_until(&mut outputs, 0.8).unwrap();
        Node::touch(alarm);
        run.run_until(&mut outputs, 1.6).unwrap();
        // The second request is void, since the time advance does not lead there.
        assert_eq!(times(&outputs), [0.3, 0.9, 0.9 + (0.9 - 0.3)]);
    }
}

#[test]
fn a_touched_model_can_be_given_an_exact_time() {
    let (world, mut outputs) = (World::new(), Vec::new());
    let alarm = world.atomic("alarm", Timer::once(NEVER));
    let run = world.start(alarm, Mode::Classic).unwrap();
    run.run_until(&mut outputs, 0.3).unwrap();
    alarm.state::<Timer>().unwrap().sigma = 0.9 - 0.3;
    run.set_exact_time(alarm, 0.9);
    Node::touch(alarm);
    run.run_until(&mut outputs, NEVER).unwrap();
    assert_eq!(times(&outputs), [0.9]);
}

#[test]
fn held_time_counts_whole_holds_and_no_passive_time() {
    let (world, mut outputs) = (World::new(), Vec::new());
    let (source, server) = (world.atomic("source", Timer::every(10.0)), world.atomic("server", Timer::relay(1.25)));
    let alarm = world.atomic("alarm", Timer::once(91.25 + 1.0));
    let (run, top) = (world.new_run(), line("top", &[source, server, alarm]).model());
    let options = Options { resolution: Some(1.0), ..Options::default() };
    Run::initialize(run, &mut outputs, top, options, |_, _| Timing::Elapsed(0.0)).unwrap();
    run.run_until(&mut outputs, 95.0).unwrap();
    let held = |model| run.held_time(model).map(|held| (held.unrounded(), held.rounded(), held.is_biased()));
    assert_eq!(held(source), Some((90.0, 90.0, false)));
    assert_eq!(held(server), Some((11.25, 9.0, true)));
    assert_eq!(held(alarm), Some((92.25, 92.0, false)));
}

#[test]
fn a_run_starts_from_elapsed_or_saved_times() {
    let (world, mut outputs) = (World::new(), Vec::new());
    let (first, second) = (world.atomic("first", Timer::once(5.0)), world.atomic("second", Timer::once(9.0)));
    let (run, top) = (world.new_run(), line("top", &[first, second]).model());
    let timing = |model| {
        if model == first { Timing::Elapsed(2.0) } else { Timing::Saved { last: 7.0, advance: 9.0, next: 16.0 } }
    };
    let options = Options { clock: 10.0, ..Options::default() };
    Run::initialize(run, &mut outputs, top, options, |_, model| timing(model)).unwrap();
    assert_eq!(run.scheduled(), [first, second]);
    run.run_until(&mut outputs, NEVER).unwrap();
    assert_eq!((heard(second), times(&outputs), run.clock()), (vec![(13.0, 6.0, "in")], vec![16.0], 16.0));
}

#[test]
fn an_input_comes_after_what_is_due() {
    for mode in MODES {
        let (world, mut outputs) = (World::new(), Vec::new());
        let model = world.atomic("model", Timer::once(0.0));
        world.start(model, mode).unwrap().inject(&mut outputs, "knock", 0).unwrap();
        assert_eq!((times(&outputs), heard(model)), (vec![0.0], vec![(0.0, 0.0, "knock")]));
    }
}

#[test]
fn a_touched_model_is_rescheduled_from_its_last_event_but_not_into_the_past() {
    let world = World::new();
    let model = world.atomic("model", Timer::once(50.0));
    let run = world.start(model, Mode::Classic).unwrap();
    run.run_until(&mut Vec::new(), 10.0).unwrap();
    for (sigma, next) in [(30.0, 30.0), (4.0, 10.0), (NEVER, NEVER)] {
        model.state::<Timer>().unwrap().sigma = sigma;
        Node::touch(model);
        run.settle(&mut Vec::new()).unwrap();
        assert_eq!(run.next_time(), next);
    }
}

#[test]
fn a_model_can_stop_its_run_and_simulate_other_models() {
    let deed = |me: Part<'_>| {
        let inner = me.world().start(me.world().atomic("inner", Timer::once(99.0)), Mode::Parallel).unwrap();
        inner.run_until(&mut Vec::new(), NEVER).unwrap();
        assert_eq!(inner.clock(), 99.0);
        me.node().run().unwrap().request_stop();
    };
    let world = World::new();
    let run = world.start(world.atomic("outer", Timer { deed, ..Timer::every(1.0) }), Mode::Classic).unwrap();
    for clock in [1.0, 2.0] {
        assert_eq!((run.run_until(&mut Vec::new(), 10.0), run.clock()), (Ok(Outcome::Stopped), clock));
    }
}

#[derive(Default)]
struct Diary(RefCell<Vec<String>>);

impl Diary {
    fn note(&self, time: f64, what: String) -> Result<(), String> {
        self.0.borrow_mut().push(format!("{time} {what}"));
        Ok(())
    }
}

type Host = Vec<(f64, Port, u32)>;

impl<'a> Listener<Part<'a>> for Diary {
    fn init(&self, _: &mut Host, time: f64, model: Part<'a>) -> Result<(), String> {
        self.note(time, format!("init {model:?}"))
    }

    fn output(&self, _: &mut Host, time: f64, model: Part<'a>, content: &(Port, u32)) -> Result<(), String> {
        self.note(time, format!("output {model:?} {}", content.0))
    }

    fn input(&self, _: &mut Host, time: f64, model: Part<'a>, content: &(Port, u32)) -> Result<(), String> {
        self.note(time, format!("input {model:?} {}", content.0))
    }

    fn transition(&self, _: &mut Host, time: f64, model: Part<'a>, kind: Transition) -> Result<(), String> {
        self.note(time, format!("{kind:?} {model:?}"))
    }

    fn structure(&self, _: &mut Host, time: f64, model: Part<'a>, edit: Change<Part<'a>, Port>) -> Result<(), String> {
        self.note(time, format!("{edit:?} in {model:?}"))
    }

    fn step_ended(&self, _: &mut Host, _: f64) -> Result<bool, String> {
        Ok(true)
    }
}

#[test]
fn a_listener_hears_everything_and_can_stop_the_run() {
    let deed = |me: Part<'_>| me.parent().unwrap().add_children(&[me.world().atomic("c", Timer::once(1.0))]).unwrap();
    let (diary, world, host) = (Diary::default(), World::new(), &mut Vec::new());
    let top =
        line("top", &[world.atomic("a", Timer { deed, ..Timer::once(3.0) }), world.atomic("b", Timer::once(3.0))]);
    let run = world.new_run();
    run.add_listener(&diary);
    let options = Options { mode: Mode::Parallel, ..Options::default() };
    Run::initialize(run, host, top.model(), options, |_, _| Timing::Elapsed(0.0)).unwrap();
    assert_eq!(run.run_until(host, NEVER), Ok(Outcome::Stopped));
    run.retain_listeners(|_| false);
    assert_eq!(run.run_until(host, NEVER), Ok(Outcome::Finished));
    assert_eq!(
        diary.0.take().join(", "),
        "0 init a, 0 init b, 3 output a out, 3 output b out, 3 Internal a, 3 input b in, 3 Confluent b, \
         3 Added(c) in top, 3 init c"
    );
}

#[test]
fn a_hierarchy_may_be_ten_thousand_levels_deep() {
    for mode in MODES {
        let (world, mut outputs) = (World::new(), Vec::new());
        let top = (0..10_000).fold(world.atomic("core", Timer::relay(1.0)), |inner, _| line("level", &[inner]).model());
        let run = world.start(top, mode).unwrap();
        run.inject(&mut outputs, "in", 0).unwrap();
        run.run_until(&mut outputs, NEVER).unwrap();
        assert_eq!((times(&outputs), preorder(top).unwrap().len()), (vec![1.0], 10_001));
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_node_is_small() {
    assert_eq!(size_of::<Node<devs_scheme::engine::native::Handle<'_, u32, u64>>>(), 104);
}
