//! Processes that wait: for a time, for resources, stores and stocks, and for each other. Nothing here knows of Scheme.
//!
//! A [`Scheduler`] says whose turn it is. Its [`Host`] runs that process, which makes requests until one makes it wait,
//! and then asks for the next turn. At one instant the turns come in this order, again and again:
//!
//! 1. the wake-up that was made first;
//! 2. each process that waits for a test, the longest-waiting first, to try it;
//! 3. the deadline or interrupt that was set first.
//!
//! The [`Process`]es hold all that is known. Lines and timers only index them, and can be made anew from them. Each
//! operation takes a time that is at most logarithmic in the number of processes.

mod deadlock;
mod process;
mod rebuilding;
mod resources;
mod scheduler;
mod scopes;
mod stores;
#[cfg(test)]
mod tests;
mod timers;

use std::cell::RefCell;
use std::hash::Hash;
use std::ops::Deref;

pub use deadlock::Obstacle;
pub use process::{Holding, Id, Process, Scope, Standing, Wait};
pub use rebuilding::{Contents, Replacer};
pub use resources::{Preemption, Request, Resource, UNLIMITED};
pub use scheduler::{Scheduler, Turn};
pub use stores::Store;

/// Whoever runs the processes, owns the resources and the stores, and keeps their statistics.
pub trait Host: Clone {
    /// What the host passes through the scheduler to its own methods.
    type Context;
    type Value: Copy;
    /// What the host keeps with each process, such as where it stands.
    type Body: Clone;
    type Resource: Copy + Eq + Hash + Deref<Target = RefCell<Resource>>;
    type Store: Copy + Deref<Target = RefCell<Store<Self::Value>>>;

    /// What a process goes on with when it has got what it waited for, and when it has given up.
    const MET: Self::Value;
    const GIVEN_UP: Self::Value;

    /// The end of a duration that starts now.
    fn time_after(&mut self, now: f64, duration: f64) -> f64;

    /// What a resource's schedule gives: its capacity at a time, and when that next changes.
    fn scheduled_capacity(resource: Self::Resource, time: f64) -> (u64, f64);

    fn observe(&mut self, context: &Self::Context, process: &Process<Self>, event: Event<Self>);

    /// Its line or its use may have changed.
    fn resource_changed(context: &Self::Context, resource: Self::Resource);

    /// Its amount may have changed.
    fn store_changed(context: &Self::Context, store: Self::Store);
}

/// What happens to a process.
pub enum Event<H: Host> {
    Granted {
        resource: H::Resource,
        amount: u32,
        waited: f64,
    },
    Preempted {
        resource: H::Resource,
        amount: u32,
    },
    Regained {
        resource: H::Resource,
        amount: u32,
    },
    Released {
        resource: H::Resource,
        amount: u32,
    },
    /// A request has left the line, by its own deadline or because the process is broken off.
    GaveUp {
        resource: H::Resource,
    },
    /// The item, or for a stock the amount, as the host gave it.
    Put {
        store: H::Store,
        value: H::Value,
    },
    Got {
        store: H::Store,
        value: H::Value,
    },
    OutOfTime,
    Interrupted {
        cause: H::Value,
    },
}
