//! What the engine asks of its host.

use std::hash::Hash;
use std::ops::Deref;

use super::{Listener, Node, Run};

/// A value on a port.
pub type Content<M> = (<M as Model>::Port, <M as Model>::Value);

/// The schedule that an external transition leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advance {
    /// The time advance of the new state.
    pub time: f64,
    /// The next event stays exactly where it was, and `time` is what remains until then.
    pub continued: bool,
}

/// A handle to a model, atomic or coupled. Handles are equal when they lead to the same [`Node`], which never moves.
///
/// Transitions return the time advance of the new state.
pub trait Model: Copy + Eq {
    /// Handed to every callback.
    type Host;
    type Name: Copy + Eq + Hash;
    type Port: Copy + Ord + Hash;
    type Value: Clone;
    type Error;
    type Run: Copy + Eq + Deref<Target = Run<Self>>;
    /// A shared pointer, such as `Rc<dyn Listener<Self>>`.
    type Listener: Clone + Deref<Target: Listener<Self>>;

    fn node(&self) -> &Node<Self>;

    /// Asked only of the children of digraphs. It must not change, nor collect garbage.
    fn name(self) -> Self::Name;

    fn time_advance(self, host: &mut Self::Host) -> Result<f64, Self::Error>;

    /// Pushes the output to `contents`, which [`Run::visit`] does not see until this returns.
    fn output(self, host: &mut Self::Host, contents: &mut Vec<Content<Self>>) -> Result<(), Self::Error>;

    fn internal(self, host: &mut Self::Host) -> Result<f64, Self::Error>;

    /// In classic mode the bag holds one content.
    fn external(self, host: &mut Self::Host, elapsed: f64, bag: &[Content<Self>]) -> Result<Advance, Self::Error>;

    fn confluent(self, host: &mut Self::Host, elapsed: f64, bag: &[Content<Self>]) -> Result<f64, Self::Error>;

    /// Picks one of at least two children of this coupled model, which come in child order.
    fn select(self, host: &mut Self::Host, imminent: &[Self]) -> Result<Self, Self::Error>;

    /// Takes an output of this model, the top of its run.
    fn top_output(self, host: &mut Self::Host, content: &Content<Self>) -> Result<(), Self::Error>;

    /// Makes a model for an empty position of this cell space. The engine adds it.
    fn make_cell(self, host: &mut Self::Host, position: &[i64]) -> Result<Self, Self::Error>;

    /// Where a content from `source` goes in this kernel model of custom topology. As a source or a destination, the
    /// kernel model stands for its own external ports.
    fn custom_links(
        self,
        host: &mut Self::Host,
        source: Self,
        port: Self::Port,
    ) -> Result<Vec<(Self, Self::Port)>, Self::Error>;

    /// This model, atomic or coupled, enters a run that is under way. Its time advance has not been asked yet.
    fn joined(self, _host: &mut Self::Host) -> Result<(), Self::Error> {
        Ok(())
    }

    /// A hint that this model will soon be used: it may start to bring the model, node and all, into the cache.
    fn prefetch(self) {}

    /// The same for what the model's functions will read. It comes some time after [`Model::prefetch`].
    fn prefetch_state(self) {}

    /// Polled between steps.
    fn interrupted(_host: &mut Self::Host) -> bool {
        false
    }
}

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
