//! Queries, ownership, saved wiring, and changes that use up the labels.

use devs_scheme::engine::{Coupled, Coupling, Mode, Model, Options, Run, Status, Timing, preorder};

use crate::parts::{MODES, NEVER, Part, Timer, World, heard, line, times};

fn passive<'a, const N: usize>(world: &'a World<'a>, names: [&str; N]) -> [Part<'a>; N] {
    names.map(|name| world.atomic(name, Timer::once(NEVER)))
}

#[test]
fn queries_follow_the_order_of_declaration() {
    let world = World::new();
    let ([a, b, c], top) = (passive(&world, ["a", "b", "c"]), world.digraph("top"));
    top.add_children(&[a, b, c]).unwrap();
    let links = [(a, "z", c, "z"), (top.model(), "in", b, "in"), (a, "y", b, "in"), (a, "z", c, "a")];
    links.iter().chain(&links).for_each(|&(source, from, dest, to)| top.link(source, from, dest, to).unwrap());
    assert_eq!(top.couplings(), links.map(|(source, from, dest, to)| Coupling { source, from, dest, to }));
    assert_eq!((top.receivers(), top.influencees(a)), (vec![b], Ok(vec![c, b])));
    assert_eq!((top.translate(a, c, "z"), top.translate(a, c, "y")), (Ok(Some("z")), Ok(None)));
    assert_eq!((top.child_named("c"), top.child_named("d"), c.parent()), (Some(c), None, Some(top)));

    top.set_priority(&[c, b, c]).unwrap();
    top.remove_child(c).unwrap();
    assert_eq!((top.children(), top.priority(), top.couplings().len()), (vec![a, b], Some(vec![b]), 2));
    assert_eq!(c.parent(), None);
    top.set_select();
    assert_eq!((top.priority(), top.selects()), (None, true));
}

#[test]
fn the_latest_run_gives_a_shared_child_its_parent() {
    let (world, mut outputs) = (World::new(), Vec::new());
    let part = world.atomic("part", Timer::every(1.0));
    let first = line("first", &[part]);
    let older = world.start(first.model(), Mode::Classic).unwrap();
    let second = line("second", &[world.atomic("other", Timer::once(NEVER)), part]);
    assert_eq!((part.parent(), older.status()), (Some(first), Status::Ready));
    world.start(second.model(), Mode::Classic).unwrap().run_until(&mut outputs, 1.0).unwrap();
    assert_eq!((part.parent(), older.status(), times(&outputs)), (Some(second), Status::Superseded, vec![1.0]));
    assert_eq!((first.has_child(part), first.model().node().is_running()), (true, false));
}

#[test]
fn a_model_that_was_removed_can_run_elsewhere() {
    let world = World::new();
    let part = world.atomic("part", Timer::every(1.0));
    let top = line("top", &[part]);
    let run = world.start(top.model(), Mode::Classic).unwrap();
    top.remove_child(part).unwrap();
    let other = world.start(part, Mode::Classic).unwrap();
    run.run_until(&mut Vec::new(), 5.0).unwrap();
    assert_eq!((run.counts().steps, run.atomic_count(), other.next_time()), (0, 0, 1.0));
}

#[test]
fn saved_wiring_can_be_put_back_and_copied() {
    let (world, host) = (World::new(), &mut Vec::new());
    let (source, sink) = (world.atomic("source", Timer::every(1.0)), world.atomic("sink", Timer::once(NEVER)));
    let top = line("top", &[source, sink]);
    let (run, saved) = (world.start(top.model(), Mode::Classic).unwrap(), top.save());
    top.restore(&saved).unwrap();
    top.remove_child(sink).unwrap();
    run.run_until(host, 3.0).unwrap();
    assert!(!top.is_as_saved(&saved) && heard(sink).is_empty());

    top.restore(&saved).unwrap();
    assert!(top.is_as_saved(&saved) && run.status() == Status::Superseded);
    Run::initialize(run, host, top.model(), Options::default(), |_, _| Timing::Elapsed(0.0)).unwrap();
    run.run_until(host, 1.0).unwrap();
    assert_eq!(heard(sink), [(1.0, 1.0, "in")]);

    let (copy, copies) = (world.digraph("copy"), passive(&world, ["source", "sink"]));
    copy.copy_wiring(&saved, &copies).unwrap();
    assert_eq!((copy.influencees(copies[0]), copy.child_named("sink")), (Ok(vec![copies[1]]), Some(copies[1])));
    assert_eq!((copies[0].parent(), top.children()), (Some(copy), saved.children()));
}

/// Each network is added to the one before, and so gets a small part of the labels that that one had left.
#[test]
fn order_survives_running_out_of_labels() {
    for mode in MODES {
        let world = World::new();
        let top = world.digraph("top");
        let run = world.start(top.model(), mode).unwrap();
        let mut network = top;
        for _ in 0..40 {
            let (inner, before, after) = (world.digraph("inner"), Timer::once(0.0), Timer::once(0.0));
            network
                .add_children(&[world.atomic("before", before), inner.model(), world.atomic("after", after)])
                .unwrap();
            run.settle(&mut Vec::new()).unwrap();
            network = inner;
        }
        let mut atomics = preorder(top.model()).unwrap();
        atomics.retain(|&model| Coupled::of(model).is_none());
        assert_eq!(run.scheduled(), atomics);
        run.run_until(&mut Vec::new(), NEVER).unwrap();
        assert_eq!(run.counts().internal, 80);
    }
}
