//! What a running program has beside its variables: ports, random streams and the warnings that it has had.

pub mod pc_random;
pub mod port;
pub mod random;
pub mod warnings;
