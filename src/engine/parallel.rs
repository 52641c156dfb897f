//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use std::cell::RefCell;

use super::agenda::NOWHERE;
use super::routes::Arrival;
use super::run::Phase;
use super::{Content, Error, Model, Run, Visitor};

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

/// A model that makes a transition in this step.
#[derive(Clone, Copy)]
struct Active<M> {
    order: u64,
    model: M,
    /// The ends of its chain of letters, if it has any.
    first: u32,
    last: u32,
    imminent: bool,
}

struct Letter<M: Model> {
    content: Content<M>,
    next: u32,
}

/// The bags of one step, as chains through one vector that is used again and again.
pub(super) struct Bags<M: Model> {
    active: Vec<Active<M>>,
    letters: Vec<Letter<M>>,
    top_outputs: Vec<Content<M>>,
    /// The one bag that is being taken, if it has several contents. They are copies of letters.
    gathered: RefCell<Vec<Content<M>>>,
    /// How many letters there have ever been.
    pub delivered: u64,
}

impl<M: Model> Bags<M> {
    pub fn new() -> Self {
        let (active, letters, top_outputs, gathered) = Default::default();
        Self { active, letters, top_outputs, gathered, delivered: 0 }
    }

    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        self.active.iter().for_each(|active| visitor.model(active.model));
        let contents = self.letters.iter().map(|letter| &letter.content).chain(&self.top_outputs);
        contents.for_each(|(_, value)| visitor.value(value));
    }

    pub fn refresh_labels(&mut self) {
        self.active.iter_mut().for_each(|active| active.order = active.model.node().order.get());
    }

    #[inline]
    pub fn clear(&mut self) {
        self.delivered += self.letters.len() as u64;
        self.active.clear();
        self.letters.clear();
        self.top_outputs.clear();
        self.gathered.get_mut().clear();
    }

    #[inline(always)]
    fn activate(&mut self, model: M, imminent: bool, letter: u32) {
        let node = model.node();
        node.active.set(self.active.len() as u32);
        self.active.push(Active { order: node.order.get(), model, first: letter, last: letter, imminent });
    }

    #[inline(always)]
    pub fn post(&mut self, arrivals: &[Arrival<M>], value: &M::Value) {
        for arrival in arrivals {
            let content = (arrival.port, value.clone());
            let Some(receiver) = arrival.receiver else {
                self.top_outputs.push(content);
                continue;
            };
            let letter = self.letters.len() as u32;
            self.letters.push(Letter { content, next: NOWHERE });
            // The node's index is never reset: it counts if it leads back to the node.
            match self.active.get_mut(receiver.node().active.get() as usize) {
                Some(active) if active.model == receiver => match std::mem::replace(&mut active.last, letter) {
                    NOWHERE => active.first = letter,
                    last => self.letters[last as usize].next = letter,
                },
                _ => self.activate(receiver, false, letter),
            }
        }
    }

    /// Puts the active models into preorder, and returns whether any moved.
    #[inline]
    fn sort(&mut self) -> bool {
        let sorted = self.active.is_sorted_by_key(|active| active.order);
        if !sorted {
            // They come in a few long runs, which the stable sort merges.
            self.active.sort_by_key(|active| active.order);
        }
        !sorted
    }
}

impl<M: Model> Run<M> {
    #[inline(never)]
    pub(super) fn parallel_step<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let mut bags = self.bags.borrow_mut();
        self.agenda.borrow_mut().take_imminent(self.clock(), |model| bags.activate(model, true, NOWHERE));
        if bags.sort() {
            (0..).zip(&bags.active).for_each(|(index, active)| active.model.node().active.set(index));
        }
        let imminent = bags.active.len();
        drop(bags);
        for index in 0..imminent {
            let sender = self.bags.borrow().active[index].model;
            self.output::<HEARD>(host, sender)?;
            for (port, value) in self.outbox.borrow().iter() {
                self.route_output(host, sender, *port, |arrivals| self.bags.borrow_mut().post(arrivals, value))?;
                self.check_messages(self.bags.borrow().letters.len())?;
            }
        }
        if self.bags.borrow().active.len() > imminent {
            self.bags.borrow_mut().sort();
        }
        self.take_bags::<HEARD>(host)
    }

    /// Delivers an input to the top model.
    pub(super) fn parallel_input(
        &self,
        host: &mut M::Host,
        arrivals: &[Arrival<M>],
        value: &M::Value,
    ) -> Result<(), Error<M>> {
        self.bags.borrow_mut().post(arrivals, value);
        self.bags.borrow_mut().sort();
        self.take_bags::<true>(host)
    }

    fn take_bags<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.phase.set(Phase::Transitions);
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        let mut gathered = bags.gathered.take();
        for &Active { model, first, last, imminent, .. } in &bags.active {
            let Some(letter) = bags.letters.get(first as usize) else {
                self.internal::<HEARD>(host, model)?;
                continue;
            };
            let bag = if first == last {
                std::slice::from_ref(&letter.content)
            } else {
                let chain = std::iter::successors(Some(letter), |letter| bags.letters.get(letter.next as usize));
                gathered.clear();
                gathered.extend(chain.map(|letter| letter.content.clone()));
                &gathered
            };
            if imminent {
                self.confluent::<HEARD>(host, model, bag)?;
            } else {
                self.external::<HEARD>(host, model, bag)?;
            }
        }
        bags.gathered.replace(gathered);
        drop(bags);
        self.bags.borrow_mut().clear();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_messages(&self, count: usize) -> Result<(), Error<M>> {
        if count > MAX_MESSAGES { Err(Error::TooManyMessages { time: self.clock() }) } else { Ok(()) }
    }
}
