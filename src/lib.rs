//! A Scheme for discrete-event modelling, on a native event core.
//!
//! [`Interpreter`] embeds the language in a Rust program, and [`engine`] runs models written in Rust alone.
//!
//! ```
//! let mut scheme = devs_scheme::Interpreter::new();
//! scheme.define("delay", 5);
//! let clock = scheme.eval(
//!     "(make-pair atomic-models 'timer)
//!      (send timer set-sv 'sigma delay)
//!      (send (simulate timer) get-clock)",
//! )?;
//! assert_eq!(clock.as_integer(), Some(5));
//! # Ok::<(), devs_scheme::Error>(())
//! ```

mod bridge;
#[doc(hidden)]
pub mod cli;
mod continuous;
pub mod engine;
mod interpreter;
mod output;
mod queueing;
mod scheme;
mod statistics;
mod study;
mod tables;

pub use interpreter::{Datum, Error, Interpreter};
