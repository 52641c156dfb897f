//! Ready models are compared by their names in the library, and by what a program has changed in them.
//!
//! Their own text and variables are left out of their traits, so that a saved state fits whatever these have become.

use super::traits::{Texts, Traits};
use crate::bridge::model::Model;
use crate::scheme::data::{Result, Symbol};

/// Stands for the digest of any text of the library's.
pub const LIBRARY_TEXT: u64 = 0;

/// A ready model that is known by the digests of its text: that of a saved state of format 1, which is also the text in
/// some files of `save-model`.
struct KnownText {
    name: &'static str,
    digests: &'static [u64],
    variables: &'static [&'static str],
}

const BUFFER_VARIABLES: &[&str] = &["capacity", "jobs", "next", "lost"];

const KNOWN_TEXTS: [KnownText; 8] = [
    KnownText { name: "generator", digests: &[14556903049536800454], variables: &["period", "limit", "start", "sent"] },
    KnownText { name: "acceptor", digests: &[14598038100012009803], variables: &["observation", "limit", "seen"] },
    KnownText {
        name: "transducer",
        digests: &[7504272234840201356],
        variables: &["arrivals", "arrival-times", "turnaround", "population", "findings"],
    },
    KnownText { name: "fifo-buffer", digests: &[14363574177144439834], variables: BUFFER_VARIABLES },
    KnownText { name: "lifo-buffer", digests: &[5419384930655810526], variables: BUFFER_VARIABLES },
    KnownText {
        name: "processor",
        digests: &[14656046469030474990],
        variables: &["service", "job", "lost", "utilization"],
    },
    KnownText { name: "delay", digests: &[12316176606691666964], variables: &["time", "held"] },
    KnownText {
        name: "router",
        digests: &[6256080920080519842, 12712276335478412629, 2384184283315780996],
        variables: &["ports", "choose", "routed", "outbox"],
    },
];

/// The name of the ready model that this is a copy of, and the variables which that has.
pub fn ready_original(model: Model) -> Result<Option<(Symbol, Vec<Symbol>)>> {
    let properties = model.property("ready-name").zip(model.property("ready-variables"));
    properties.map(|(name, variables)| Ok((name.to()?, variables.to_list_of()?))).transpose()
}

impl Traits {
    /// The traits of an atomic model. Without a library name, it may still have the text of a ready model.
    pub fn atomic(library: Option<Symbol>, mut variables: Vec<Symbol>, mut texts: Texts, takes_bags: bool) -> Traits {
        variables.sort();
        let has = |known: &&KnownText| {
            texts.iter().any(|(_, digest)| digest.is_some_and(|digest| known.digests.contains(&digest)))
                && known.variables.iter().all(|&name| variables.contains(&Symbol::new(name)))
        };
        let Some(known) = KNOWN_TEXTS.iter().find(has).filter(|_| library.is_none()) else {
            return Traits::Atomic { library, variables, texts, takes_bags };
        };
        for digest in texts.iter_mut().filter_map(|(_, digest)| digest.as_mut()) {
            if known.digests.contains(digest) {
                *digest = LIBRARY_TEXT;
            }
        }
        variables.retain(|name| !known.variables.iter().chain(&["sigma", "phase"]).any(|own| *own == name.name()));
        Traits::Atomic { library: Some(Symbol::new(known.name)), variables, texts, takes_bags }
    }

    pub fn is_ready(&self) -> bool {
        matches!(self, Traits::Atomic { library: Some(_), .. })
    }
}
