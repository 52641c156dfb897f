//! Reporting what the engine holds to the host's garbage collector.

use super::model::{Content, Model, Node, Run};
use super::saved::SavedWiring;
use super::wiring::{Layout, Wiring};

/// Told of what the engine holds, for a garbage collector. The same thing may be reported more than once.
pub trait Visitor<M: Model> {
    fn model(&mut self, model: M);
    fn run(&mut self, run: M::Run);
    fn value(&mut self, value: &M::Value);
    fn port(&mut self, _port: M::Port) {}
    fn listener(&mut self, _listener: &M::Listener) {}

    fn content(&mut self, (port, value): &Content<M>) {
        self.port(*port);
        self.value(value);
    }
}

impl<M: Model> Node<M> {
    /// Reports its parent, its children and its run. A cached route is left out: it is followed only while the
    /// structure that it came from stands.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        if let Some(parent) = self.parent() {
            visitor.model(parent);
        }
        if let Some(run) = self.run() {
            visitor.run(run);
        }
        if let Some(interior) = &self.interior {
            visit_wiring(&interior.wiring.borrow(), visitor);
            if let Some(frozen) = &*interior.frozen.borrow() {
                visit_wiring(frozen, visitor);
            }
        }
    }
}

impl<M: Model> Run<M> {
    /// Reports the top model, and the models, values and listeners that only the run may be holding. All others,
    /// those on the agenda too, are inside these models.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        if let Some(top) = self.top() {
            visitor.model(top);
        }
        if let Some(cause) = self.cause.get() {
            visitor.model(cause);
        }
        self.guard.looping.borrow().iter().for_each(|&model| visitor.model(model));
        self.pending.borrow().each_model(|model| visitor.model(model));
        let bags = self.bags.borrow();
        bags.owners().for_each(|model| visitor.model(model));
        bags.each_content(|content| visitor.content(content));
        // An output function that is running has the outbox to itself.
        if let Ok(outbox) = self.outbox.try_borrow() {
            outbox.iter().for_each(|content| visitor.content(content));
        }
        self.injected.borrow().iter().for_each(|value| visitor.value(value));
        self.listeners.borrow().iter().for_each(|listener| visitor.listener(listener));
    }
}

impl<M: Model> SavedWiring<M> {
    /// Reports the children.
    pub fn visit(&self, visitor: &mut impl Visitor<M>) {
        visit_wiring(&self.0, visitor);
    }
}

fn visit_wiring<M: Model>(wiring: &Wiring<M>, visitor: &mut impl Visitor<M>) {
    wiring.each_child(|_, child| visitor.model(child));
    if let Layout::Digraph(digraph) = &wiring.layout {
        digraph.each_port(|port| visitor.port(port));
    }
}
