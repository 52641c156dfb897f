//! What the scheduler knows of one process.

use smallvec::SmallVec;

use super::Host;

/// The slot of a process in its scheduler, which a later process may get.
pub type Id = u32;

#[derive(Clone)]
pub struct Process<H: Host> {
    /// Processes are numbered from 1 as they start. A free slot has 0.
    pub number: u64,
    pub wait: Wait<H::Store>,
    /// When the wait began, in the order of all that is requested or set. Lines and timers know the wait by it.
    pub ticket: u64,
    /// What it is to go on with. Until a put is served, what it puts.
    pub value: H::Value,
    /// In the order of their requests.
    pub holdings: SmallVec<[Holding<H::Resource>; 1]>,
    /// The innermost is last.
    pub scopes: Vec<Scope>,
    /// How many of its holdings have been preempted, and are not yet back.
    pub(super) preempted: u32,
    pub body: H::Body,
}

#[derive(Clone, Copy)]
pub enum Wait<S> {
    /// It has its turn, or has ended.
    None,
    /// It has a wake-up at this instant.
    Ready,
    Delay {
        end: f64,
        whole: f64,
    },
    /// A delay that stands still while the process lacks units that were taken from it.
    Suspended {
        rest: f64,
        whole: f64,
    },
    Until {
        end: f64,
    },
    /// The request is its last holding.
    Request {
        since: f64,
        patience_end: f64,
    },
    Put {
        store: S,
        amount: f64,
    },
    Get {
        store: S,
        amount: f64,
    },
    Join(Id),
    Test,
}

/// Units of a resource, from the request for them to their release.
#[derive(Clone, Copy)]
pub struct Holding<R> {
    pub resource: R,
    pub amount: u32,
    pub priority: f64,
    /// Those of its request, and of its latest grant.
    pub ticket: u64,
    pub grant_ticket: u64,
    pub standing: Standing,
    /// Whether it is given back when the process is broken off.
    pub is_scoped: bool,
    /// The host's name for where it was requested.
    pub place: u16,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Requested,
    Granted,
    Preempted,
    /// A scoped holding that was released before the end of its scope.
    Released,
}

/// A part of a process that can be broken off.
#[derive(Clone, Copy)]
pub struct Scope {
    pub ticket: u64,
    /// When it is broken off. One that waits for an interrupt instead has no end.
    pub end: f64,
    pub takes_interrupts: bool,
    /// The host's names for where the process then goes on.
    pub depth: u32,
    pub place: u16,
}

impl<H: Host> Process<H> {
    pub fn new(number: u64, body: H::Body) -> Process<H> {
        let (holdings, scopes) = Default::default();
        Process { number, wait: Wait::None, ticket: 0, value: H::MET, holdings, scopes, preempted: 0, body }
    }

    /// The holding that was requested with this ticket.
    #[inline]
    pub(super) fn holding(&mut self, ticket: u64) -> &mut Holding<H::Resource> {
        let index = match &self.holdings[..] {
            [earlier @ .., latest] if latest.ticket == ticket => Ok(earlier.len()),
            all => all.binary_search_by_key(&ticket, |holding| holding.ticket),
        };
        &mut self.holdings[index.expect("a line holds only what its processes have requested")]
    }

    /// The holding that it cannot go on without: its request, or one that its delay stands still for.
    pub fn awaited_holding(&self) -> Option<&Holding<H::Resource>> {
        match self.wait {
            Wait::Request { .. } => self.holdings.last(),
            Wait::Suspended { .. } => self.holdings.iter().find(|holding| holding.standing == Standing::Preempted),
            _ => None,
        }
    }
}
