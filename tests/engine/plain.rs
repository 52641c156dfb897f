//! Simulators that are too plain to be wrong: they recurse over the hierarchy, as in Figs. 5.1 and 5.2 of Kim's thesis,
//! and look everything up afresh. Models are numbered, and number 0 is the top.

use std::collections::BTreeMap;

use devs_scheme::engine::Mode;

use crate::actor::{Actor, Content, Dice, Event, choice};

pub type Link = (usize, u8, usize, u8);

#[derive(Clone, Debug, Default)]
pub struct Network {
    pub children: Vec<usize>,
    pub links: Vec<Link>,
    pub priority: Vec<usize>,
    pub selects: bool,
}

/// An edit of one coupled model, or for `Sigma` of an atomic one.
#[derive(Clone, Debug)]
pub enum Edit {
    Add(usize),
    Remove(usize),
    Replace(usize, usize),
    SetChildren(Vec<usize>),
    Link(Link),
    Unlink(Link),
    UnlinkPort(usize, u8),
    Priority(Vec<usize>),
    Select,
    Sigma(f64),
}

/// The coupled models, those outside the top model too.
#[derive(Clone, Debug, Default)]
pub struct Forest(pub BTreeMap<usize, Network>);

impl Forest {
    fn parent(&self, model: usize) -> Option<usize> {
        self.0.iter().find(|(_, network)| network.children.contains(&model)).map(|(&parent, _)| parent)
    }

    pub fn preorder(&self, model: usize) -> Vec<usize> {
        let children = self.0.get(&model).into_iter().flat_map(|network| &network.children);
        [model].into_iter().chain(children.flat_map(|&child| self.preorder(child))).collect()
    }

    fn atomics(&self, model: usize) -> Vec<usize> {
        self.preorder(model).into_iter().filter(|model| !self.0.contains_key(model)).collect()
    }

    fn send_in(&self, model: usize, port: u8) -> Vec<(Option<usize>, u8)> {
        if self.0.contains_key(&model) { self.send_within(model, model, port) } else { vec![(Some(model), port)] }
    }

    fn send_out(&self, model: usize, port: u8) -> Vec<(Option<usize>, u8)> {
        self.parent(model).map_or(vec![(None, port)], |parent| self.send_within(parent, model, port))
    }

    fn send_within(&self, parent: usize, source: usize, port: u8) -> Vec<(Option<usize>, u8)> {
        let links = self.0[&parent].links.iter().filter(|link| (link.0, link.1) == (source, port));
        links
            .flat_map(|&(.., dest, to)| if dest == parent { self.send_out(dest, to) } else { self.send_in(dest, to) })
            .collect()
    }

    /// Returns the children that it added.
    fn apply(&mut self, model: usize, edit: Edit) -> Vec<usize> {
        let Some(network) = self.0.get_mut(&model) else { return Vec::new() };
        let mut added = Vec::new();
        match edit {
            Edit::Add(child) => {
                network.children.push(child);
                added.push(child);
            }
            Edit::Remove(child) => network.children.retain(|&other| other != child),
            Edit::Replace(old, new) => {
                let ends = network.links.iter_mut().flat_map(|link| [&mut link.0, &mut link.2]);
                let mentions = ends.chain(&mut network.children).chain(&mut network.priority);
                mentions.filter(|mention| **mention == old).for_each(|mention| *mention = new);
                added.push(new);
            }
            Edit::SetChildren(children) => (network.children, added) = (children.clone(), children),
            Edit::Link(link) if network.links.contains(&link) => {}
            Edit::Link(link) => network.links.push(link),
            Edit::Unlink(link) => network.links.retain(|&other| other != link),
            Edit::UnlinkPort(end, port) => {
                network.links.retain(|l| (l.0, l.1) != (end, port) && (l.2, l.3) != (end, port))
            }
            Edit::Priority(priority) => (network.priority, network.selects) = (priority, false),
            Edit::Select => (network.priority, network.selects) = (Vec::new(), true),
            Edit::Sigma(_) => {}
        }
        let present = |end: &usize| *end == model || network.children.contains(end);
        network.links.retain(|link| present(&link.0) && present(&link.2));
        network.priority.retain(present);
        added
    }
}

#[derive(Clone, Copy, Default)]
struct Times {
    last: f64,
    advance: f64,
    next: f64,
}

pub struct Plain {
    pub forest: Forest,
    pub actors: BTreeMap<usize, Actor>,
    pub clock: f64,
    pub log: Vec<(f64, Event)>,
    pub outputs: Vec<(f64, u8, u64)>,
    /// The edits that were made inside the functions of models, by the index of the call in the log.
    pub meddling: BTreeMap<usize, Vec<(usize, Edit)>>,
    pub dice: Dice,
    /// One call in so many makes edits.
    pub odds: usize,
    /// Whether children are taken last to first where nothing else decides.
    pub reversed: bool,
    mode: Mode,
    /// The structure as the step found it.
    old: Forest,
    times: BTreeMap<usize, Times>,
    added: Vec<usize>,
    touched: Vec<usize>,
}

impl Plain {
    /// A random model, and some spare ones.
    pub fn random(seed: u64, mode: Mode) -> Self {
        let (forest, actors, log, outputs, meddling, old, times, touched, reversed) = Default::default();
        let (dice, odds, added) = (Dice(seed), usize::MAX, vec![0]);
        let mut plain = Self {
            forest,
            actors,
            clock: 0.0,
            log,
            outputs,
            meddling,
            dice,
            odds,
            reversed,
            mode,
            old,
            times,
            added,
            touched,
        };
        let mut parents = Vec::new();
        for model in 0..4 + plain.dice.below(30) {
            if let Some(parent) = plain.dice.pick(&parents).filter(|_| !plain.dice.one_in(6)) {
                plain.forest.apply(parent, Edit::Add(model));
            }
            if model == 0 || plain.dice.one_in(4) {
                plain.forest.0.insert(model, Network::default());
                parents.push(model);
            } else {
                plain.actors.insert(model, Actor::new(seed ^ model as u64));
            }
        }
        for parent in parents {
            let children = plain.forest.0[&parent].children.clone();
            let mut edits: Vec<_> = (0..3 * children.len()).filter_map(|_| plain.random_link(parent)).collect();
            edits.push(if plain.dice.one_in(3) { Edit::Select } else { Edit::Priority(plain.dice.some(&children)) });
            edits.into_iter().for_each(|edit| drop(plain.forest.apply(parent, edit)));
        }
        plain.settle();
        plain
    }

    fn random_link(&mut self, parent: usize) -> Option<Edit> {
        let ends = [&self.forest.0[&parent].children[..], &[parent]].concat();
        let (source, dest) = (self.dice.pick(&ends)?, self.dice.pick(&ends)?);
        (source != dest).then(|| Edit::Link((source, self.dice.port(), dest, self.dice.port())))
    }

    fn random_edit(&mut self, running: Option<usize>) -> Option<(usize, Edit)> {
        let models: Vec<_> = (0..self.actors.len() + self.forest.0.len()).collect();
        let parent = self.dice.pick(&self.forest.0.keys().copied().collect::<Vec<_>>())?;
        let Network { children, links, .. } = self.forest.0[&parent].clone();
        let is_spare = |&model: &usize| {
            model != 0 && self.forest.parent(model).is_none() && !self.forest.preorder(model).contains(&parent)
        };
        let spare = self.dice.pick(&models.iter().copied().filter(is_spare).collect::<Vec<_>>());
        let child = self.dice.pick(&children);
        let edit = match self.dice.below(30) {
            0..6 => Edit::Add(spare?),
            6..8 => Edit::Remove(child?),
            8..11 => Edit::Replace(child?, spare?),
            11 => Edit::SetChildren(self.dice.some(&[children, Vec::from_iter(spare)].concat())),
            12 => Edit::Unlink(self.dice.pick(&links)?),
            13 => Edit::UnlinkPort(child.unwrap_or(parent), self.dice.port()),
            14 => Edit::Priority(self.dice.some(&children)),
            15 => Edit::Select,
            16..19 => {
                let other = child.filter(|child| self.actors.contains_key(child) && Some(*child) != running)?;
                return Some((other, Edit::Sigma(self.dice.sigma())));
            }
            _ => self.random_link(parent)?,
        };
        Some((parent, edit))
    }

    /// Makes a few random edits, and returns them.
    pub fn meddle(&mut self, running: Option<usize>) -> Vec<(usize, Edit)> {
        let mut edits = Vec::new();
        for _ in 0..self.dice.below(10) {
            let Some((model, edit)) = self.random_edit(running) else { continue };
            if let Edit::Sigma(sigma) = edit {
                self.actor(model).sigma = sigma;
                self.touched.push(model);
            }
            let added = self.forest.apply(model, edit.clone());
            self.added.extend(added);
            edits.push((model, edit));
        }
        edits
    }

    pub fn settle(&mut self) {
        let now = self.clock;
        for model in std::mem::take(&mut self.touched) {
            let (advance, times) = (self.actors[&model].sigma, self.times.entry(model).or_default());
            *times = Times { advance, next: now.max(times.last + advance), ..*times };
        }
        for root in std::mem::take(&mut self.added) {
            self.forest.atomics(root).into_iter().for_each(|model| self.schedule(model));
        }
        self.old = self.forest.clone();
    }

    pub fn next_time(&self, model: usize) -> f64 {
        match self.old.0.get(&model) {
            Some(network) => network.children.iter().map(|&child| self.next_time(child)).fold(f64::INFINITY, f64::min),
            None => self.times[&model].next,
        }
    }

    pub fn step(&mut self) {
        if self.next_time(0).is_finite() {
            self.clock = self.next_time(0);
            match self.mode {
                Mode::Classic => self.classic_step(0),
                Mode::Parallel => self.parallel_step(),
            }
            self.settle();
        }
    }

    /// Nothing may be due.
    pub fn inject(&mut self, (port, value): Content) {
        let arrivals = self.old.send_in(0, port);
        match self.mode {
            Mode::Classic => self.deliver(arrivals, value),
            Mode::Parallel => self.take_bags(&[], arrivals.into_iter().map(|(to, port)| (to, (port, value))).collect()),
        }
        self.settle();
    }

    fn atomics_in_turn(&self) -> Vec<usize> {
        let mut atomics = self.old.atomics(0);
        if self.reversed {
            atomics.reverse();
        }
        atomics
    }

    fn classic_step(&mut self, model: usize) {
        let Some(network) = self.old.0.get(&model).cloned() else {
            for (port, value) in self.output(model) {
                self.deliver(self.old.send_out(model, port), value);
            }
            return self.transition(model, true, Vec::new());
        };
        let mut children = network.children;
        if self.reversed && !network.selects {
            children.reverse();
        }
        let candidates = network.priority.into_iter().chain(children);
        let imminent: Vec<_> = candidates.filter(|&child| self.next_time(child) == self.clock).collect();
        if network.selects && imminent.len() > 1 {
            self.call(Event::Select(imminent.clone()), None);
            return self.classic_step(imminent[choice(&imminent)]);
        }
        self.classic_step(imminent[0]);
    }

    fn deliver(&mut self, arrivals: Vec<(Option<usize>, u8)>, value: u64) {
        for receiver in self.atomics_in_turn().into_iter().map(Some).chain([None]) {
            for &(_, port) in arrivals.iter().filter(|arrival| arrival.0 == receiver) {
                match receiver {
                    Some(model) => self.transition(model, false, vec![(port, value)]),
                    None => self.outputs.push((self.clock, port, value)),
                }
            }
        }
    }

    fn parallel_step(&mut self) {
        let imminent: Vec<_> =
            self.atomics_in_turn().into_iter().filter(|&m| self.next_time(m) == self.clock).collect();
        let mut mail = Vec::new();
        for &sender in &imminent {
            for (port, value) in self.output(sender) {
                mail.extend(self.old.send_out(sender, port).into_iter().map(|(to, port)| (to, (port, value))));
            }
        }
        self.take_bags(&imminent, mail);
    }

    fn take_bags(&mut self, imminent: &[usize], mail: Vec<(Option<usize>, Content)>) {
        let bag =
            |receiver| mail.iter().filter(|letter| letter.0 == receiver).map(|letter| letter.1).collect::<Vec<_>>();
        self.outputs.extend(bag(None).into_iter().map(|(port, value)| (self.clock, port, value)));
        for model in self.atomics_in_turn() {
            self.transition(model, imminent.contains(&model), bag(Some(model)));
        }
    }

    fn output(&mut self, model: usize) -> Vec<Content> {
        self.call(Event::Output(model), Some(model));
        self.actor(model).output()
    }

    fn transition(&mut self, model: usize, imminent: bool, bag: Vec<Content>) {
        match (imminent, bag.is_empty()) {
            (false, true) => return,
            (true, true) => {
                self.call(Event::Internal(model), Some(model));
                self.actor(model).internal();
            }
            (true, false) => {
                self.call(Event::Confluent(model, bag.clone()), Some(model));
                self.actor(model).confluent(&bag);
            }
            (false, false) => {
                let times = self.times[&model];
                let elapsed = times.advance.min(self.clock - times.last);
                self.call(Event::External(model, elapsed, bag.clone()), Some(model));
                self.actor(model).external(elapsed, &bag);
            }
        }
        self.schedule(model);
    }

    fn call(&mut self, event: Event, running: Option<usize>) {
        if self.dice.one_in(self.odds) {
            let edits = self.meddle(running);
            self.meddling.insert(self.log.len(), edits);
        }
        self.log.push((self.clock, event));
    }

    fn schedule(&mut self, model: usize) {
        let advance = self.actors[&model].sigma;
        self.times.insert(model, Times { last: self.clock, advance, next: self.clock + advance });
    }

    fn actor(&mut self, model: usize) -> &mut Actor {
        self.actors.get_mut(&model).unwrap()
    }
}
