//! What a type provides to live on the heap as a Scheme value.

use std::borrow::Cow;

use super::heap::Tracer;
use super::{Instance, Kind, Record, Value};

pub trait Object: 'static {
    /// Reports every value that the object holds. No `RefCell` read here may be borrowed mutably while Scheme runs.
    fn visit(&self, tracer: &mut Tracer);

    /// Memory that the object owns beyond its own size.
    fn extra_bytes(&self) -> usize {
        0
    }

    /// Whether dropping it does anything. Most garbage need not be touched again if it says no.
    fn owns_memory(&self) -> bool {
        true
    }

    /// How the object prints: `#<label part ...>`.
    fn label(&self) -> Cow<'static, str>;

    /// Values that print after the label.
    fn parts(&self) -> Vec<Value> {
        Vec::new()
    }

    /// For an object that understands `send`, its class and variables.
    fn instance(&self) -> Option<&Instance> {
        None
    }

    /// For native data: a new record of what it holds, by which it is compared and written as JSON.
    fn to_record(&self) -> Option<&'static Record> {
        None
    }

    /// For data that is duplicated with a state: a new object that holds the same values.
    fn shallow_copy(&self) -> Option<Value> {
        None
    }

    /// Replaces each value held by a fresh [`Object::shallow_copy`].
    fn replace_values(&self, _replace: &mut dyn FnMut(Value) -> Value) {}

    /// For native data: whether [`Object::replace_values`] may also be used to look through what it holds.
    fn is_container(&self) -> bool {
        false
    }

    /// Tells a fresh copy that it belongs to another model than its original.
    fn detach(&self) {}

    /// For a copy of native data that could not be made whole: why not.
    fn copy_failure(&self) -> Option<String> {
        None
    }
}

/// Ties an object type to its kind.
pub trait Typed: Object + Sized {
    const KIND: Kind;
    /// What an error says was expected, with its article.
    const EXPECTED: &'static str;
    /// For a small, numerous type, whose objects need no box each.
    const IS_IN_BLOCK: bool = false;
}

/// `typed!(Pair, kind::PAIR, "a pair")` implements [`Typed`].
macro_rules! typed {
    ($type:ty, $kind:expr, $expected:literal $(, $is_in_block:ident)?) => {
        impl $crate::scheme::data::Typed for $type {
            const KIND: $crate::scheme::data::Kind = $kind;
            const EXPECTED: &'static str = $expected;
            $(const $is_in_block: bool = true;)?
        }
    };
}
pub(crate) use typed;
