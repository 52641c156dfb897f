//! On random models, the engine calls the same functions in the same order as the plain simulators.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use devs_scheme::engine::native::{Coordinator, RunHandle, World};
use devs_scheme::engine::{Coupled, Listener, Mode, Model, Node, Options, Run, Timing, Visitor};
use proptest::prelude::*;

use crate::actor::{Event, Log, Me, Staged, choice, seeded};
use crate::plain::{Edit, Plain};

/// What the functions of the engine's models share. They repeat the edits that the plain simulator made.
#[derive(Default)]
struct Stage {
    log: Log,
    meddling: RefCell<BTreeMap<usize, Vec<(usize, Edit)>>>,
}

fn number(model: Me<'_>) -> usize {
    model.name().parse().unwrap()
}

impl Stage {
    fn witness(&self, me: Me<'_>, event: Event) {
        let edits = self.meddling.borrow_mut().remove(&self.log.borrow().len());
        edits.into_iter().flatten().for_each(|(model, edit)| apply(me.world(), model, edit));

        // A garbage collection at this point must spare the running model and its input.
        let held = Held::by(me.node().run().expect("a model is in its run until the step ends"));
        assert!(held.models.contains(&me));
        if let Event::External(_, _, bag) | Event::Confluent(_, bag) = &event {
            assert!(bag.iter().all(|(_, value)| held.values.contains(value)));
        }
        self.log.borrow_mut().push((me.now(), event));
    }
}

struct Selector(Rc<Stage>);

impl Coordinator<u8, u64> for Selector {
    fn select<'a>(&self, imminent: &[Me<'a>]) -> Result<Me<'a>, String> {
        let numbers: Vec<_> = imminent.iter().copied().map(number).collect();
        self.0.witness(imminent[0], Event::Select(numbers.clone()));
        Ok(imminent[choice(&numbers)])
    }
}

/// What a run keeps alive.
#[derive(Default)]
struct Held<'a> {
    models: Vec<Me<'a>>,
    values: Vec<u64>,
}

impl<'a> Held<'a> {
    fn by(run: RunHandle<'a, u8, u64>) -> Self {
        let mut held = Self::default();
        run.visit(&mut held);
        held
    }
}

impl<'a> Visitor<Me<'a>> for Held<'a> {
    fn model(&mut self, model: Me<'a>) {
        if !self.models.contains(&model) {
            self.models.push(model);
            model.node().visit(self);
        }
    }

    fn run(&mut self, _: RunHandle<'a, u8, u64>) {}

    fn value(&mut self, value: &u64) {
        self.values.push(*value);
    }
}

struct Deaf;
impl Listener<Me<'_>> for Deaf {}

fn apply<'a>(world: &'a World<'a, u8, u64>, target: usize, edit: Edit) {
    let model = |number: usize| world.models()[number];
    let models = |numbers: Vec<usize>| numbers.into_iter().map(model).collect::<Vec<_>>();
    let coupled = || Coupled::of(model(target)).unwrap();
    match edit {
        Edit::Add(child) => coupled().add_children(&[model(child)]).unwrap(),
        Edit::Remove(child) => coupled().remove_child(model(child)).unwrap(),
        Edit::Replace(old, new) => coupled().replace_child(model(old), model(new)).unwrap(),
        Edit::SetChildren(children) => coupled().set_children(&models(children)).unwrap(),
        Edit::Link((source, from, dest, to)) => coupled().link(model(source), from, model(dest), to).unwrap(),
        Edit::Unlink((source, from, dest, to)) => {
            assert!(coupled().unlink(model(source), from, model(dest), to).unwrap())
        }
        Edit::UnlinkPort(end, port) => drop(coupled().unlink_port(model(end), port).unwrap()),
        Edit::Priority(children) => coupled().set_priority(&models(children)).unwrap(),
        Edit::Select => coupled().set_select(),
        Edit::Sigma(sigma) => {
            model(target).state::<Staged>().unwrap().actor.sigma = sigma;
            Node::touch(model(target));
        }
    }
}

fn build<'a>(world: &'a World<'a, u8, u64>, plain: &Plain, stage: &Rc<Stage>) {
    for number in 0..plain.actors.len() + plain.forest.0.len() {
        let (name, stage) = (number.to_string(), stage.clone());
        match plain.actors.get(&number).cloned() {
            Some(actor) => world
                .atomic(&name, Staged { number, actor, witness: Rc::new(move |me, event| stage.witness(me, event)) }),
            None => world.coupled(&name, None, Selector(stage)).model(),
        };
    }
    for (&parent, network) in &plain.forest.0 {
        apply(world, parent, Edit::SetChildren(network.children.clone()));
        network.links.iter().for_each(|&link| apply(world, parent, Edit::Link(link)));
        apply(world, parent, if network.selects { Edit::Select } else { Edit::Priority(network.priority.clone()) });
    }
}

/// Runs both side by side. With `odds`, one call in so many edits the structure, and so does the user between steps.
fn compare(seed: u64, mode: Mode, odds: Option<usize>, reversed: bool) {
    let mut plain = Plain::random(seed, mode);
    plain.odds = odds.unwrap_or(usize::MAX);
    plain.reversed = reversed;
    let (stage, world) = (Rc::new(Stage::default()), World::new());
    build(&world, &plain, &stage);
    let run = world.start(world.models()[0], mode).unwrap();
    if reversed {
        run.set_ties_reversed(true);
        let options = Options { mode, ..Options::default() };
        Run::initialize(run, &mut Vec::new(), world.models()[0], options, |_, _| Timing::Elapsed(0.0)).unwrap();
    }
    if plain.dice.one_in(2) {
        run.add_listener(&Deaf);
    }
    let mut outputs = Vec::new();
    for _ in 0..80 {
        if plain.dice.one_in(plain.odds) {
            plain.meddle(None).into_iter().for_each(|(model, edit)| apply(&world, model, edit));
            plain.settle();
        }
        let input =
            (plain.next_time(0) > plain.clock && plain.dice.one_in(3)).then(|| (plain.dice.port(), plain.dice.0));
        match input {
            Some(content) => plain.inject(content),
            None => plain.step(),
        }
        stage.meddling.replace(std::mem::take(&mut plain.meddling));
        match input {
            Some((port, value)) => run.inject(&mut outputs, port, value).unwrap(),
            None => run.run_steps(&mut outputs, 1).unwrap(),
        };
        assert_eq!(stage.log.take(), std::mem::take(&mut plain.log));
        assert_eq!((run.clock(), run.next_time()), (plain.clock, plain.next_time(0)));

        let mut held: Vec<_> = Held::by(run).models.into_iter().map(number).collect();
        let mut inside = plain.forest.preorder(0);
        held.sort();
        inside.sort();
        assert_eq!(held, inside, "the run holds its models, and no removed ones");
    }
    assert_eq!(outputs, plain.outputs);
    for (&parent, network) in &plain.forest.0 {
        let couplings = Coupled::of(world.models()[parent]).unwrap().couplings();
        let links: Vec<_> = couplings.iter().map(|c| (number(c.source), c.from, number(c.dest), c.to)).collect();
        assert_eq!(links, network.links);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn classic_mode(seed: u64) {
        compare(seed, Mode::Classic, None, false);
    }

    #[test]
    fn parallel_mode(seed: u64) {
        compare(seed, Mode::Parallel, None, false);
    }

    #[test]
    fn classic_mode_with_changing_structure(seed: u64, odds in 1..12usize) {
        compare(seed, Mode::Classic, Some(odds), false);
    }

    #[test]
    fn parallel_mode_with_changing_structure(seed: u64, odds in 1..12usize) {
        compare(seed, Mode::Parallel, Some(odds), false);
    }

    #[test]
    fn classic_mode_with_reversed_ties(seed: u64, odds in prop::option::of(1..12usize)) {
        compare(seed, Mode::Classic, odds, true);
    }

    #[test]
    fn parallel_mode_with_reversed_ties(seed: u64, odds in prop::option::of(1..12usize)) {
        compare(seed, Mode::Parallel, odds, true);
    }
}
