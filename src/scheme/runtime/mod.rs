//! What a running program has beside its variables: ports and random streams.

pub mod port;
pub mod random;
