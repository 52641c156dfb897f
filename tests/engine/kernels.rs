//! A kernel model behaves like the digraph that spells out its couplings.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use devs_scheme::engine::native::{self, Atomic, Coordinator, Links, Plain, Schedule};
use devs_scheme::engine::{Cells, Cellular, Coupled, ExtCoup, Hypercube, Mode, Model, PortPair, Rule, Topology};
use proptest::prelude::*;

use crate::actor::{Actor, Dice, Log, Me, PORTS, Staged, seeded};
use crate::parts::{MODES, NEVER, Part, Port, Timer, World, heard, line};

/// A rule, and what it means: for each member, the offset of each influencee and its index.
struct Shape {
    rule: Rule<u8>,
    neighbours: Vec<Vec<(Vec<i64>, usize)>>,
    origin: Option<usize>,
}

fn points(bounds: &[(i64, i64)]) -> Vec<Vec<i64>> {
    let extend = |points: Vec<Vec<i64>>, &(low, high): &(i64, i64)| {
        points.iter().flat_map(|point| (low..=high).map(|x| [&point[..], &[x]].concat())).collect()
    };
    bounds.iter().fold(vec![Vec::new()], extend)
}

fn lattice(topology: Topology, bounds: &[(i64, i64)], offsets: &[Vec<i64>], wrap: bool) -> Shape {
    let points = points(bounds);
    let index = |wanted: Vec<i64>| points.iter().position(|point| *point == wanted);
    let neighbour = |point: &Vec<i64>, offset: &Vec<i64>| {
        let moved = point.iter().zip(offset).map(|(x, by)| x + by).zip(bounds);
        let moved = moved.map(|(x, (low, high))| if wrap { low + (x - low).rem_euclid(high - low + 1) } else { x });
        index(moved.collect()).filter(|&other| points[other] != *point).map(|other| (offset.clone(), other))
    };
    let neighbours =
        points.iter().map(|point| offsets.iter().filter_map(|by| neighbour(point, by)).collect()).collect();
    Shape { rule: Rule::new(topology), neighbours, origin: index(vec![0; bounds.len()]) }
}

fn random_shape(dice: &mut Dice) -> Shape {
    let dimension = 1 + dice.below(3);
    let mut shape = match dice.below(4) {
        0 => {
            let others = |member| (0..2 * dimension).filter(move |&other| other != member);
            let neighbours = (0..2 * dimension).map(|member| others(member).map(|other| (vec![], other)).collect());
            Shape { rule: Rule::new(Topology::Broadcast), neighbours: neighbours.collect(), origin: Some(0) }
        }
        1 => {
            let axes = dice.below(dimension + 1);
            let units: Vec<_> = (0..axes).map(|axis| (0..dimension).map(|i| i64::from(i == axis)).collect()).collect();
            let cube = Hypercube { dimension: Some(dimension), influencees: Some(axes) };
            lattice(Topology::Hypercube(cube), &vec![(0, 1); dimension], &units, true)
        }
        _ => {
            let mut small = || dice.below(5) as i64 - 2;
            let bounds: Vec<_> =
                (0..dimension).map(|_| (small() / 2, small().abs())).map(|(x, n)| (x, x + n)).collect();
            let mut offsets: Vec<Vec<_>> = (0..5).map(|_| (0..dimension).map(|_| small()).collect()).collect();
            offsets.retain(|offset| offset.iter().any(|&x| x != 0));
            let (cells, wrap) = (Cells::in_box(&bounds).unwrap(), dice.one_in(2));
            let space = Cellular { cells, offsets: offsets.clone(), variable: false, wrap };
            lattice(Topology::Cellular(space), &bounds, &offsets, wrap)
        }
    };
    let offsets: Vec<_> = shape.neighbours.iter().flatten().map(|n| &n.0).filter(|by| !by.is_empty()).collect();
    for _ in 0..3 {
        let offset = dice.pick(&offsets).filter(|_| dice.one_in(2)).cloned();
        shape.rule.add_pair(PortPair { offset, from: dice.port(), to: dice.port() });
    }
    shape.rule.ext_coup = if dice.one_in(2) { ExtCoup::Broadcast } else { ExtCoup::OriginOnly };
    shape
}

/// Two offsets that reach one cell are two arrivals, while a digraph has each coupling once. So each member sits in a
/// shell, which has a port for each offset and pair.
fn spell_out<'a>(top: Coupled<Me<'a>>, shape: &Shape, members: &[Me<'a>]) {
    let shell = |&member: &Me<'a>| {
        let shell = member.world().digraph(member.name());
        shell.add_children(&[member]).unwrap();
        (0..PORTS).for_each(|port| shell.link(member, port, shell.model(), port).unwrap());
        (0..64).for_each(|port| shell.link(shell.model(), port, member, port % PORTS).unwrap());
        shell.model()
    };
    let shells: Vec<_> = members.iter().map(shell).collect();
    top.add_children(&shells).unwrap();
    for (member, neighbours) in shape.neighbours.iter().enumerate() {
        for (way, (offset, other)) in (0..).zip(neighbours) {
            for pair in shape.rule.pairs().iter().filter(|pair| pair.offset.as_ref().is_none_or(|by| by == offset)) {
                top.link(shells[member], pair.from, shells[*other], way * PORTS + pair.to).unwrap();
            }
        }
        for port in (0..PORTS).filter(|_| shape.rule.ext_coup == ExtCoup::Broadcast || shape.origin == Some(member)) {
            top.link(top.model(), port, shells[member], port).unwrap();
            top.link(shells[member], port, top.model(), port).unwrap();
        }
    }
}

fn compare(seed: u64, mode: Mode) {
    let mut dice = Dice(seed);
    let shape = random_shape(&mut dice);
    let numbers: Vec<_> = (0..shape.neighbours.len()).collect();
    let priority = dice.some(&numbers);
    let world = native::World::new();
    let (kernel, digraph) = (world.coupled("kernel", Some(Topology::Broadcast), Plain), world.digraph("digraph"));
    let [by_rule, spelt] = [kernel, digraph].map(|top| {
        let (log, mut outputs) = (Log::default(), Vec::new());
        let member = |&number: &usize| {
            let (log, actor) = (log.clone(), Actor::new(seed ^ number as u64));
            let witness = Rc::new(move |me: Me<'_>, event| log.borrow_mut().push((me.now(), event)));
            world.atomic(&number.to_string(), Staged { number, actor, witness })
        };
        let members: Vec<_> = numbers.iter().map(member).collect();
        if top == kernel {
            top.set_members(&members, shape.rule.clone()).unwrap();
        } else {
            spell_out(top, &shape, &members);
        }
        let children = top.children();
        top.set_priority(&priority.iter().map(|&number| children[number]).collect::<Vec<_>>()).unwrap();
        let run = world.start(top.model(), mode).unwrap();
        for port in [0, 1, 0] {
            run.run_steps(&mut outputs, 20).unwrap();
            if run.next_time() > run.clock() {
                run.inject(&mut outputs, port, seed).unwrap();
            }
        }
        let first_port = |a, b| top.translate(a, b, 0).unwrap().map(|port| port % PORTS);
        let ends = [&children[..], &[top.model()]].concat();
        let ports: Vec<_> = ends.iter().flat_map(|&a| ends.iter().map(move |&b| first_port(a, b))).collect();
        let receivers: Vec<_> = top.receivers().into_iter().map(Model::name).collect();
        (log.take(), outputs, ports, receivers)
    });
    assert_eq!(by_rule, spelt);
    for (member, neighbours) in kernel.children().into_iter().zip(&shape.neighbours) {
        let found = kernel.influencees(member).unwrap().into_iter().map(|other| kernel.index_of(other).unwrap());
        assert_eq!(found.collect::<BTreeSet<_>>(), neighbours.iter().map(|neighbour| neighbour.1).collect());
        if let Some(position) = kernel.position_of(member).unwrap() {
            assert_eq!(kernel.cell_at(&position), Ok(Some(member)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_rule_is_its_couplings(seed: u64, parallel: bool) {
        compare(seed, if parallel { Mode::Parallel } else { Mode::Classic });
    }
}

/// A living cell greets its neighbours at whole times. Half a unit later, those that it concerns count the greetings.
struct LifeCell {
    alive: bool,
    greetings: usize,
    counting: bool,
}

impl Atomic<Port, u32> for LifeCell {
    fn time_advance(&self) -> f64 {
        if self.alive || self.counting { 0.5 } else { NEVER }
    }

    fn output(&mut self, _: Part<'_>, contents: &mut Vec<(Port, u32)>) {
        contents.extend((!self.counting).then_some(("out", 1)));
    }

    fn internal(&mut self, _: Part<'_>) {
        if self.counting {
            self.alive = matches!((std::mem::take(&mut self.greetings), self.alive), (3, _) | (2, true));
        }
        self.counting = !self.counting;
    }

    fn external(&mut self, _: Part<'_>, _: f64, bag: &[(Port, u32)]) -> Schedule {
        self.greetings += bag.len();
        self.counting = true;
        Schedule::Anew
    }
}

fn life_cell<'a>(world: &'a World<'a>, alive: bool) -> Part<'a> {
    world.atomic("cell", LifeCell { alive, greetings: 0, counting: false })
}

/// Makes cells with a function.
struct Nursery(for<'a> fn(&'a World<'a>) -> Part<'a>);

impl Coordinator<Port, u32> for Nursery {
    fn make_cell<'a>(&self, me: Part<'a>, _: &[i64]) -> Result<Part<'a>, String> {
        Ok(self.0(me.world()))
    }
}

fn variable_space(bounds: &[(i64, i64)], offsets: Vec<Vec<i64>>) -> Rule<Port> {
    let cells = Cells::in_box(bounds).unwrap();
    let mut rule = Rule::new(Topology::Cellular(Cellular { cells, offsets, variable: true, wrap: false }));
    rule.add_pair(PortPair { offset: None, from: "out", to: "in" });
    rule
}

#[test]
fn a_glider_crosses_an_unbounded_plane() {
    let glider = |by: i64| BTreeSet::from([[0, 1], [1, 2], [2, 0], [2, 1], [2, 2]].map(|[x, y]| vec![x + by, y + by]));
    let world = World::new();
    let plane = world.coupled("plane", Some(Topology::Broadcast), Nursery(|world| life_cell(world, false)));
    let cells: Vec<_> = points(&[(0, 2); 2]).iter().map(|point| life_cell(&world, glider(0).contains(point))).collect();
    let moore = points(&[(-1, 1); 2]).into_iter().filter(|offset| offset != &[0, 0]).collect();
    plane.set_members(&cells, variable_space(&[(0, 2); 2], moore)).unwrap();
    world.start(plane.model(), Mode::Parallel).unwrap().run_until(&mut Vec::new(), 40.0).unwrap();
    let alive = plane.children().into_iter().filter(|cell| cell.state::<LifeCell>().unwrap().alive);
    assert_eq!(alive.map(|cell| plane.position_of(cell).unwrap().unwrap()).collect::<BTreeSet<_>>(), glider(10));
}

#[test]
fn a_new_cell_may_be_coupled_and_starts_when_it_is_reached() {
    for mode in MODES {
        let world = World::new();
        let nursery = Nursery(|world| line("cell", &[world.atomic("relay", Timer::relay(2.0))]).model());
        let row = world.coupled("row", Some(Topology::Broadcast), nursery);
        row.set_members(&[world.atomic("seed", Timer::once(5.0))], variable_space(&[(0, 0)], vec![vec![-3]])).unwrap();
        let run = world.start(row.model(), mode).unwrap();
        run.run_until(&mut Vec::new(), 7.0).unwrap();
        let last = row.cell_at(&[-6]).unwrap().unwrap();
        assert_eq!(
            (row.index_of(last), heard(Coupled::of(last).unwrap().children()[0])),
            (Ok(2), vec![(7.0, 0.0, "in")])
        );

        let made = row.make_influencees(&mut Vec::new(), last).unwrap();
        run.run_until(&mut Vec::new(), 9.0).unwrap();
        assert_eq!((row.position_of(made[0]), row.child_count(), run.atomic_count()), (Ok(Some(vec![-9])), 4, 4));
    }
}

/// Passes output on to the member `stride` places further, and counts how often it is asked.
#[derive(Clone, Default)]
struct Ring {
    stride: Rc<Cell<usize>>,
    asked: Rc<Cell<usize>>,
}

impl Coordinator<Port, u32> for Ring {
    fn links<'a>(&self, me: Part<'a>, source: Part<'a>, _: Port) -> Result<Links<'a, Port, u32>, String> {
        self.asked.update(|asked| asked + 1);
        let ring = Coupled::of(me).unwrap();
        let next = ring.index_of(source).map_or(0, |index| (index + self.stride.get()) % ring.child_count());
        Ok(vec![(ring.member(next).unwrap(), "in")])
    }
}

#[test]
fn a_custom_topology_is_asked_once_until_it_is_rewired() {
    let (world, host, rule) = (World::new(), &mut Vec::new(), Ring::default());
    let ring = world.coupled("ring", Some(Topology::Custom), rule.clone());
    let members = [(); 4].map(|()| world.atomic("member", Timer::relay(1.0)));
    ring.set_members(&members, Rule::new(Topology::Custom)).unwrap();
    rule.stride.set(1);
    let run = world.start(ring.model(), Mode::Classic).unwrap();
    run.inject(host, "in", 0).unwrap();
    run.run_until(host, 6.0).unwrap();
    rule.stride.set(2);
    ring.set_priority(&[members[1]]).unwrap();
    run.run_until(host, 8.0).unwrap();
    assert_eq!((rule.asked.get(), members.map(|member| heard(member).len())), (5, [3, 2, 2, 2]));
    ring.rewire();
    run.run_until(host, 12.0).unwrap();
    assert_eq!((rule.asked.get(), members.map(|member| heard(member).len())), (7, [5, 2, 4, 2]));
}
