//! Each failure names its cause, and leaves things in a stated condition.

use devs_scheme::engine::native::{Coordinator, Links, Plain};
use devs_scheme::engine::{
    Cells, Cellular, Error, Hypercube, Mode, Model, Node, Options, PortPair, Rule, RuleError, Run, Status, Timing,
    Topology,
};

use crate::parts::{MODES, NEVER, Part, Port, Timer, World, line};

#[test]
fn a_bad_time_advance_breaks_the_run_until_it_is_initialized_again() {
    for (mode, period) in MODES.into_iter().zip([-2.0, f64::NAN]) {
        let (world, host) = (World::new(), &mut Vec::new());
        let model = world.atomic("rewinder", Timer { sigma: 37.0, ..Timer::every(period) });
        let run = world.start(model, mode).unwrap();
        let error = run.run_until(host, NEVER).unwrap_err();
        assert_eq!(
            format!("{error:?}"),
            format!("BadTimeAdvance {{ model: rewinder, advance: {period:?}, time: 37.0 }}")
        );
        assert_eq!((run.run_steps(host, 1), run.clock()), (Err(Error::Broken), 37.0));
        *model.state().unwrap() = Timer::once(1.0);
        Run::initialize(run, host, model, Options::default(), |_, _| Timing::Elapsed(0.0)).unwrap();
        assert_eq!((run.status(), run.next_time()), (Status::Ready, 1.0));
    }
}

#[test]
fn a_bad_time_advance_from_outside_can_be_mended() {
    let (world, host) = (World::new(), &mut Vec::new());
    let model = world.atomic("model", Timer::once(1.0));
    let run = world.start(model, Mode::Classic).unwrap();
    model.state::<Timer>().unwrap().sigma = -1.0;
    Node::touch(model);
    assert_eq!(run.run_steps(host, 1), Err(Error::BadTimeAdvance { model, advance: -1.0, time: 0.0 }));
    model.state::<Timer>().unwrap().sigma = 4.0;
    run.run_steps(host, 1).unwrap();
    assert_eq!(run.clock(), 4.0);
}

#[test]
fn a_bad_start_is_refused() {
    let (world, host) = (World::new(), &mut Vec::new());
    let (run, model, usual) = (world.new_run(), world.atomic("model", Timer::once(1.0)), Options::default());
    assert_eq!(run.run_steps(host, 1), Err(Error::NotInitialized));
    for (options, timing, error) in [
        (Options { resolution: Some(0.0), ..usual }, Timing::Elapsed(0.0), Error::BadResolution(0.0)),
        (Options { clock: NEVER, ..usual }, Timing::Elapsed(0.0), Error::BadTime(NEVER)),
        (usual, Timing::Elapsed(2.0), Error::BadElapsed { model, elapsed: 2.0, advance: 1.0 }),
        (
            usual,
            Timing::Saved { last: 1.0, advance: 1.0, next: 2.0 },
            Error::BadSavedTimes { model, last: 1.0, next: 2.0 },
        ),
    ] {
        assert_eq!(Run::initialize(run, host, model, options, |_, _| timing), Err(error));
    }
    let run = world.start(model, Mode::Classic).unwrap();
    assert!(matches!(run.run_until(host, f64::NAN), Err(Error::BadTime(time)) if time.is_nan()));
}

#[test]
fn bad_structure_is_refused_and_changes_nothing() {
    let world = World::new();
    let [a, b, twin, stranger] = ["a", "b", "a", "stranger"].map(|name| world.atomic(name, Timer::once(1.0)));
    let inner = line("inner", &[a, b]);
    let (coupled, outer) = (inner.model(), line("outer", &[line("middle", &[inner.model()]).model()]).model());
    let saved = inner.save();
    for (refusal, error) in [
        (inner.link(a, "out", stranger, "in"), Error::NotAChild { coupled, model: stranger }),
        (inner.link(twin, "out", b, "in"), Error::NotAChild { coupled, model: twin }),
        (inner.set_priority(&[b, stranger]), Error::NotAChild { coupled, model: stranger }),
        (inner.remove_child(coupled), Error::NotAChild { coupled, model: coupled }),
        (inner.link(a, "out", a, "in"), Error::SelfCoupling { coupled, model: a }),
        (inner.link(coupled, "in", coupled, "out"), Error::Feedthrough { coupled }),
        (inner.add_children(&[stranger, twin]), Error::DuplicateName { coupled, model: twin }),
        (inner.set_children(&[b, b]), Error::DuplicateName { coupled, model: b }),
        (inner.replace_child(b, twin), Error::DuplicateName { coupled, model: twin }),
        (inner.add_children(&[coupled]), Error::InsideItself { coupled, model: coupled }),
        (inner.replace_child(a, outer), Error::InsideItself { coupled, model: outer }),
        (inner.set_members(&[], Rule::new(Topology::Broadcast)), Error::NotAKernel { coupled }),
    ] {
        assert_eq!(refusal, Err(error));
    }
    assert!(inner.is_as_saved(&saved));
}

#[test]
fn a_model_is_in_one_run_once() {
    let (world, host) = (World::new(), &mut Vec::new());
    let (model, other) = (world.atomic("model", Timer::every(1.0)), world.atomic("other", Timer::every(1.0)));
    let (left, right) = (line("left", &[model]), line("right", &[other]));
    let run = world.start(line("top", &[left.model(), right.model()]).model(), Mode::Classic).unwrap();
    assert_eq!(right.replace_child(other, model), Err(Error::OccursTwice { model }));
    let twice = line("twice", &[left.model(), model]).model();
    assert_eq!(world.start(twice, Mode::Classic).err(), Some(Error::OccursTwice { model }));
    run.run_until(host, 1.0).unwrap();
    assert_eq!((run.counts().internal, other.node().is_running()), (2, true));

    world.start(model, Mode::Classic).unwrap();
    assert_eq!(run.run_steps(host, 1), Err(Error::Superseded { model }));
}

#[test]
fn a_step_cannot_be_entered_twice() {
    let deed = |me: Part<'_>| {
        let (run, parent, host) = (me.node().run().unwrap(), me.parent().unwrap(), &mut Vec::new());
        assert_eq!(run.run_steps(host, 1), Err(Error::Reentered));
        assert_eq!(run.inject(host, "in", 0), Err(Error::Reentered));
        assert_eq!(
            Run::initialize(run, host, me, Options::default(), |_, _| Timing::Elapsed(0.0)),
            Err(Error::Reentered)
        );
        assert_eq!(me.world().start(me, Mode::Classic).err(), Some(Error::Busy { model: me }));
        assert_eq!(parent.restore(&me.world().digraph("empty").save()), Err(Error::Busy { model: parent.model() }));
    };
    let world = World::new();
    let top = line("top", &[world.atomic("model", Timer { deed, ..Timer::every(1.0) })]);
    let run = world.start(top.model(), Mode::Classic).unwrap();
    run.run_until(&mut Vec::new(), 2.0).unwrap();
    assert_eq!(run.counts().internal, 2);
}

/// Names the world's first model whenever it is asked.
struct Stubborn;

impl Coordinator<Port, u32> for Stubborn {
    fn select<'a>(&self, imminent: &[Part<'a>]) -> Result<Part<'a>, String> {
        Ok(imminent[0].world().models()[0])
    }

    fn links<'a>(&self, me: Part<'a>, _: Part<'a>, _: Port) -> Result<Links<'a, Port, u32>, String> {
        Ok(vec![(me.world().models()[0], "in")])
    }
}

#[test]
fn the_answers_of_a_coupled_model_are_checked() {
    let world = World::new();
    let [stranger, a, b] = ["stranger", "a", "b"].map(|name| world.atomic(name, Timer::once(1.0)));
    let failure = |top| world.start(top, Mode::Classic).unwrap().run_steps(&mut Vec::new(), 1).unwrap_err();
    let (stubborn, plain) = (world.coupled("stubborn", None, Stubborn), world.digraph("plain"));
    for top in [stubborn, plain] {
        top.add_children(&[a, b]).unwrap();
        top.set_select();
    }
    assert_eq!(failure(stubborn.model()), Error::BadSelection { coupled: stubborn.model(), chosen: stranger });
    assert_eq!(failure(plain.model()), Error::Host { model: plain.model(), error: "no select function".into() });

    let custom = world.coupled("custom", Some(Topology::Custom), Stubborn);
    custom.set_members(&[a], Rule::new(Topology::Custom)).unwrap();
    assert_eq!(failure(custom.model()), Error::NotAChild { coupled: custom.model(), model: stranger });
    custom.set_members(&[stranger], Rule::new(Topology::Custom)).unwrap();
    assert_eq!(failure(custom.model()), Error::SelfCoupling { coupled: custom.model(), model: stranger });
}

#[test]
fn an_endless_instant_names_the_models_in_the_loop() {
    for (mode, limit, steps) in [(Mode::Classic, None, 1_000_300), (Mode::Parallel, Some(9), 9)] {
        let world = World::new();
        let [ping, pong] = ["ping", "pong"].map(|name| world.atomic(name, Timer::relay(0.0)));
        let table = line("table", &[world.atomic("server", Timer::once(12.0)), ping, pong]);
        table.link(pong, "out", ping, "in").unwrap();
        let run = world.start(table.model(), mode).unwrap();
        run.set_instant_limit(limit);
        let error = Error::EndlessInstant { time: 12.0, steps, models: vec![ping, pong] };
        assert_eq!((run.run_until(&mut Vec::new(), NEVER), run.status()), (Err(error), Status::Ready));
    }
}

#[test]
fn an_endless_instant_of_large_steps_gets_fewer() {
    let world = World::new();
    let members = [(); 1000].map(|()| world.atomic("spinner", Timer::every(0.0)));
    let crowd = world.coupled("crowd", Some(Topology::Custom), Plain);
    let mut rule = Rule::new(Topology::Broadcast);
    rule.ext_coup = devs_scheme::engine::ExtCoup::OriginOnly;
    crowd.set_members(&members, rule).unwrap();
    let error = world.start(crowd.model(), Mode::Parallel).unwrap().run_until(&mut Vec::new(), NEVER).unwrap_err();
    // A step makes 1,000 transitions and one delivery. The quiet steps come before, and the watched ones after.
    let steps = 2_000 + 20_100_000_u64.div_ceil(1_001) + 100;
    assert_eq!(error, Error::EndlessInstant { time: 0.0, steps, models: members[..100].to_vec() });
}

#[test]
fn a_route_that_forks_at_every_level_is_cut_short() {
    let world = World::new();
    let fork = |inner, _| {
        let level = world.digraph("level");
        level.add_children(&[inner]).unwrap();
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().for_each(|(from, to)| {
            level.link(level.model(), ["in", "side"][from], inner, ["in", "side"][to]).unwrap();
        });
        level.model()
    };
    let model = (0..100).fold(world.digraph("empty").model(), fork);
    let run = world.start(model, Mode::Classic).unwrap();
    assert_eq!(run.inject(&mut Vec::new(), "in", 0), Err(Error::TooManyArrivals { model, port: "in" }));
}

#[test]
fn a_bad_rule_is_refused_and_changes_nothing() {
    let wording = |bounds: &[(i64, i64)]| Cells::in_box(bounds).unwrap_err().to_string();
    assert_eq!(wording(&[(0, 1), (3, 2)]), "the box is upside down: 3 is above 2");
    assert_eq!(wording(&[(i64::MIN, i64::MAX); 2]), "too many members: the limit is 16777216");
    assert_eq!(wording(&[]), "a box or a position needs at least one dimension");

    let world = World::new();
    let kernel = world.coupled("kernel", Some(Topology::Broadcast), Plain);
    let members = [(); 4].map(|()| world.atomic("member", Timer::once(NEVER)));
    kernel.set_members(&members, Rule::new(Topology::Broadcast)).unwrap();
    let (coupled, saved) = (kernel.model(), kernel.save());
    let cube = |dimension, influencees| Topology::Hypercube(Hypercube { dimension: Some(dimension), influencees });
    let square = |offset: &[i64]| {
        let cells = Cells::in_box(&[(0, 1); 2]).unwrap();
        Topology::Cellular(Cellular { cells, offsets: vec![offset.to_vec()], ..Cellular::default() })
    };
    for (topology, offset, expected) in [
        (cube(2, Some(3)), None, "num-infl 3 is above the dimension, 2"),
        (cube(3, None), None, "the rule needs 8 members, not 4"),
        (cube(99, None), None, "too many members: the limit is 16777216"),
        (cube(2, None), Some(vec![1, 1]), "(1 1) is no neighbour in a hypercube: it needs one 1, and zeros elsewhere"),
        (square(&[1, 0, 0]), None, "(1 0 0) has dimension 3, but the model has 2"),
        (square(&[1, 0]), Some(vec![1]), "(1) has dimension 1, but the model has 2"),
        (square(&[0, 0]), None, "an offset of zeros would make a member influence itself"),
        (Topology::Broadcast, Some(vec![1]), "only hypercube and cellular models have port pairs for one offset"),
    ] {
        let refusal = kernel.edit_rule(|rule| {
            rule.topology = topology;
            rule.add_pair(PortPair { offset, from: "out", to: "in" });
        });
        let Err(Error::Rule { error, .. }) = refusal else { panic!("{expected}: {refusal:?}") };
        assert_eq!(error.to_string(), expected);
    }
    assert_eq!(kernel.cell_at(&[0]), Err(Error::Rule { coupled, error: RuleError::NotCellular }));
    assert_eq!(kernel.remove_child(members[0]), Err(Error::NotADigraph { coupled }));
    assert!(kernel.is_as_saved(&saved));
}
