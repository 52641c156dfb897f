//! How a primitive is written and called. [`primitives!`] gives its name, doc text and typed parameters in one place.

use std::mem::transmute;

use super::Vm;
use crate::scheme::data::{ErasedFunction, FromValue, Presence, Primitive, Result, Value};

/// Gets as many arguments as the arity allows.
type Function = fn(&mut Vm, &[Value]) -> Result;

/// The only source of an [`ErasedFunction`].
pub const fn erase(function: Function) -> ErasedFunction {
    // SAFETY: all function pointers have one layout, and only `invoke` calls this one.
    ErasedFunction(unsafe { transmute::<Function, fn()>(function) })
}

impl Vm {
    #[inline(always)]
    pub(super) fn invoke(&mut self, primitive: &Primitive, arguments: &[Value]) -> Result {
        // SAFETY: this undoes `erase`.
        let function = unsafe { transmute::<fn(), Function>(primitive.function.0) };
        function(self, arguments).map_err(|error| error.in_procedure(primitive.name))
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
        pub static PRIMITIVES: &[$crate::scheme::data::Primitive] = {
            use $crate::scheme::data::{Arity, Primitive};
            use $crate::scheme::vm::primitive::{Parameter, erase};
            &[$(Primitive {
                name: $name,
                doc: concat!($($doc, "\n"),*),
                parameters: &[$((stringify!($parameter), <$type as Parameter>::PRESENCE)),*],
                arity: Arity::of(&[$(<$type as Parameter>::PRESENCE),*]),
                uses_vm: !stringify!($($vm)?).is_empty(),
                #[allow(unused_mut, unused_variables, clippy::useless_conversion, clippy::unit_arg)]
                function: erase(|vm, mut arguments| {
                    $(let $shared_vm = &*vm;)?
                    $(let $vm = vm;)?
                    $(let $parameter = <$type as Parameter>::take(&mut arguments)?;)*
                    let result = $body;
                    Ok(result.into())
                }),
            }),*]
        };
    };
}
pub(crate) use primitives;
