//! Procedures written in Rust. [`primitives!`] gives each its name, doc text and typed parameters in one place.

use super::data::Text;
use super::error::{Error, Result};
use super::object::Typed;
use super::symbol::Symbol;
use super::value::Value;
use super::vm::Vm;

/// A name that starts with `%` is private to the library. `%period-NAME` stands in for NAME in the pc-scheme dialect.
pub struct Primitive {
    pub name: &'static str,
    pub doc: &'static str,
    pub parameters: &'static [(&'static str, Presence)],
    pub arity: Arity,
    /// Whether it may call Scheme.
    pub uses_vm: bool,
    /// Gets as many arguments as the arity allows.
    pub function: fn(&mut Vm, &[Value]) -> Result,
}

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

/// A Rust type that an argument can be converted to.
pub trait FromValue: Sized {
    /// What an error says was expected, with its article.
    const EXPECTED: &'static str;

    fn from_value(value: Value) -> Option<Self>;
}

impl Value {
    /// Converts the value, or says what was expected.
    #[inline(always)]
    pub fn to<T: FromValue>(self) -> Result<T> {
        T::from_value(self).ok_or_else(|| Error::expected(T::EXPECTED, self))
    }

    /// Converts each item of a proper list.
    pub fn to_list_of<T: FromValue>(self) -> Result<Vec<T>> {
        self.to::<List>()?.0.items().map(Value::to).collect()
    }
}

/// `from_value!(TYPE, "a thing", |value| OPTION)` implements [`FromValue`].
macro_rules! from_value {
    ($type:ty, $expected:literal, |$value:ident| $conversion:expr) => {
        impl $crate::scheme::primitive::FromValue for $type {
            const EXPECTED: &'static str = $expected;

            #[inline(always)]
            fn from_value($value: $crate::scheme::value::Value) -> Option<Self> {
                $conversion
            }
        }
    };
}
pub(crate) use from_value;

/// A proper list.
#[derive(Clone, Copy)]
pub struct List(pub Value);

/// Anything that can be called.
#[derive(Clone, Copy)]
pub struct Procedure(pub Value);

from_value!(Value, "a value", |value| Some(value));
from_value!(bool, "a boolean", |value| Some(value.is_true()));
from_value!(i64, "an exact integer (below 2^62)", |value| value.as_fixnum());
from_value!(usize, "an exact integer from 0 up", |value| value.as_fixnum()?.try_into().ok());
from_value!(char, "a character", |value| value.as_char());
from_value!(Symbol, "a symbol", |value| value.as_symbol());
from_value!(String, "a string", |value| value.get().map(Text::string));
from_value!(List, "a list", |value| value.list_length().map(|_| List(value)));
from_value!(Procedure, "a procedure", |value| value.is_procedure().then_some(Procedure(value)));

impl<T: Typed> FromValue for &'static T {
    const EXPECTED: &'static str = T::EXPECTED;

    #[inline(always)]
    fn from_value(value: Value) -> Option<Self> {
        value.get()
    }
}

/// A parameter of a primitive: a [`FromValue`] type, an `Option` of one, or `&[Value]` for all remaining arguments.
pub trait Parameter<'a>: Sized {
    const PRESENCE: Presence;

    fn take(arguments: &mut &'a [Value]) -> Result<Self>;
}

impl<T: FromValue> Parameter<'_> for T {
    const PRESENCE: Presence = Presence::Required;

    #[inline(always)]
    fn take(arguments: &mut &[Value]) -> Result<T> {
        arguments.split_off_first().expect("the arity was checked").to()
    }
}

impl<T: FromValue> Parameter<'_> for Option<T> {
    const PRESENCE: Presence = Presence::Optional;

    #[inline(always)]
    fn take(arguments: &mut &[Value]) -> Result<Option<T>> {
        arguments.split_off_first().map(|argument| argument.to()).transpose()
    }
}

impl<'a> Parameter<'a> for &'a [Value] {
    const PRESENCE: Presence = Presence::Rest;

    #[inline(always)]
    fn take(arguments: &mut &'a [Value]) -> Result<&'a [Value]> {
        Ok(arguments)
    }
}

/// Defines `PRIMITIVES`, the table of a file. A body gives anything that converts to a value, and may use `?` and
/// `fail!`; the VM adds the name to the error. `[vm]` after the name gives it the VM;
/// `[&vm]` lends it only to look at, which makes for a faster call.
///
/// ```text
/// primitives! {
///     /// The sum of the numbers.
///     "sum" (first: f64, second: Option<f64>) { first + second.unwrap_or(0.0) }
/// }
/// ```
macro_rules! primitives {
    ($($(#[doc = $doc:literal])* $name:literal $([&$shared_vm:ident])? $([$vm:ident])? ($($parameter:ident: $type:ty),*) $body:block)*) => {
        pub static PRIMITIVES: &[$crate::scheme::primitive::Primitive] = {
            use $crate::scheme::primitive::{Arity, Parameter, Primitive};
            &[$(Primitive {
                name: $name,
                doc: concat!($($doc, "\n"),*),
                parameters: &[$((stringify!($parameter), <$type as Parameter>::PRESENCE)),*],
                arity: Arity::of(&[$(<$type as Parameter>::PRESENCE),*]),
                uses_vm: !stringify!($($vm)?).is_empty(),
                #[allow(unused_mut, unused_variables, clippy::useless_conversion, clippy::unit_arg)]
                function: |vm, mut arguments| {
                    $(let $shared_vm = &*vm;)?
                    $(let $vm = vm;)?
                    $(let $parameter = <$type as Parameter>::take(&mut arguments)?;)*
                    let result = $body;
                    Ok(result.into())
                },
            }),*]
        };
    };
}
pub(crate) use primitives;
