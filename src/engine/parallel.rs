//! A step in parallel mode: all imminent models output, and then every model concerned makes one transition.

use super::control::Phase;
use super::error::Error;
use super::model::{Model, Run};
use super::routes::Arrival;

impl<M: Model> Run<M> {
    #[inline(never)]
    pub(super) fn parallel_step<const NOTIFY: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        let mut senders = self.senders.borrow_mut();
        self.agenda.borrow_mut().take_imminent(self.clock(), &mut senders);
        self.bags.borrow_mut().open(&mut senders);
        for &sender in senders.iter() {
            if !NOTIFY
                && let Some((port, value)) = sender.foreseen_output(host)
                && let Some(route) = self.first_route(sender, port)
            {
                self.guard.note_imminent(sender);
                self.check_messages(self.with_arrivals(route, self.poster(&value)))?;
            } else {
                self.post_output::<NOTIFY>(host, sender)?;
            }
        }
        self.run_transitions::<NOTIFY>(host)
    }

    #[inline(always)]
    fn post_output<const NOTIFY: bool>(&self, host: &mut M::Host, sender: M) -> Result<(), Error<M>> {
        self.output::<NOTIFY>(host, sender)?;
        for (port, value) in self.outbox.borrow().iter() {
            self.check_messages(self.route_output(host, sender, *port, self.poster(value))?)?;
        }
        Ok(())
    }

    /// What posts a value to some arrivals, and gives the number of contents in this step so far.
    #[inline(always)]
    fn poster(&self, value: &M::Value) -> impl FnOnce(&[Arrival<M>]) -> usize {
        #[inline(always)]
        move |arrivals: &[Arrival<M>]| self.bags.borrow_mut().post(arrivals, value)
    }

    /// Delivers an input to the top model.
    pub(super) fn parallel_input(
        &self,
        host: &mut M::Host,
        arrivals: &[Arrival<M>],
        value: &M::Value,
    ) -> Result<(), Error<M>> {
        self.bags.borrow_mut().post(arrivals, value);
        self.run_transitions::<true>(host)
    }

    fn run_transitions<const NOTIFY: bool>(&self, host: &mut M::Host) -> Result<(), Error<M>> {
        self.phase.set(Phase::Transitions);
        self.bags.borrow_mut().close();
        let bags = self.bags.borrow();
        for content in &bags.top_outputs {
            self.top_output(host, content)?;
        }
        for (model, is_imminent, bag) in bags.hand_over() {
            match bag {
                [] => self.internal::<NOTIFY>(host, model)?,
                _ if is_imminent => self.confluent::<NOTIFY>(host, model, bag)?,
                _ => self.external::<NOTIFY>(host, model, bag)?,
            }
        }
        drop(bags);
        self.bags.borrow_mut().clear();
        Ok(())
    }
}
