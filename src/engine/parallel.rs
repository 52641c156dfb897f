//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use super::routes::Arrival;
use super::run::Phase;
use super::{Error, Model, Run};

/// The most contents that one step may deliver.
pub const MAX_MESSAGES: usize = 1 << 27;

impl<M: Model> Run<M> {
    #[inline(never)]
    pub(super) fn parallel_step<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let mut senders = self.senders.borrow_mut();
        self.agenda.borrow_mut().take_imminent(self.clock(), &mut senders);
        self.bags.borrow_mut().open(&mut senders);
        for &sender in senders.iter() {
            self.output::<HEARD>(host, sender)?;
            for (port, value) in self.outbox.borrow().iter() {
                let posted = self.route_output(
                    host,
                    sender,
                    *port,
                    #[inline(always)]
                    move |arrivals| self.bags.borrow_mut().post(arrivals, value),
                )?;
                self.check_messages(posted)?;
            }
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
        self.take_bags::<true>(host)
    }

    fn take_bags<const HEARD: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.phase.set(Phase::Transitions);
        self.bags.borrow_mut().close();
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        for (model, is_imminent, bag) in bags.iter() {
            match bag {
                [] => self.internal::<HEARD>(host, model)?,
                _ if is_imminent => self.confluent::<HEARD>(host, model, bag)?,
                _ => self.external::<HEARD>(host, model, bag)?,
            }
        }
        drop(bags);
        self.bags.borrow_mut().clear();
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_messages(&self, count: usize) -> Result<(), Error<M>> {
        if count > MAX_MESSAGES { Err(Error::TooManyMessages { time: self.clock() }) } else { Ok(()) }
    }
}
