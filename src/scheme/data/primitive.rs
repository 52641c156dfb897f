//! Procedures written in Rust, as values. The VM's `primitives!` defines them, and only the VM calls them.

use super::Error;

/// A name that starts with `%` is private to the library. `%period-NAME` stands in for NAME in the pc-scheme dialect.
pub struct Primitive {
    pub name: &'static str,
    pub doc: &'static str,
    pub parameters: &'static [(&'static str, Presence)],
    pub arity: Arity,
    /// Whether it may call Scheme.
    pub uses_vm: bool,
    pub function: ErasedFunction,
}

/// A Rust function whose type only the VM knows, which keeps values from depending on the VM.
#[derive(Clone, Copy)]
pub struct ErasedFunction(pub(in crate::scheme) fn());

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Required,
    Optional,
    Rest,
}

#[derive(Clone, Copy)]
pub struct Arity {
    pub least: usize,
    pub most: usize,
}

impl Arity {
    pub const fn of(mut presences: &[Presence]) -> Arity {
        let mut arity = Arity { least: 0, most: presences.len() };
        while let [presence, rest @ ..] = presences {
            match presence {
                Presence::Required => arity.least += 1,
                Presence::Optional => {}
                Presence::Rest => arity.most = usize::MAX,
            }
            presences = rest;
        }
        arity
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.least <= count && count <= self.most
    }

    #[cold]
    pub fn mismatch(self, procedure: &str, count: usize) -> Error {
        let (wanted, last) = match self {
            Arity { least, most: usize::MAX } => (format!("at least {least}"), least),
            Arity { least, most } if least == most => (least.to_string(), least),
            Arity { least, most } => (format!("{least} to {most}"), most),
        };
        let procedure = procedure.strip_prefix("%period-").unwrap_or(procedure);
        Error::new(format!("{procedure} takes {wanted} argument{}, but got {count}", if last == 1 { "" } else { "s" }))
    }
}
