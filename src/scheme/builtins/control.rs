//! Procedures, continuations and errors. `lib-scm/scheme/control.scm` builds the public forms on these.

use crate::scheme::code::{Closure, Procedure};
use crate::scheme::data::{Cause, Error, List, Result, Topic, Value, list, printer};
use crate::scheme::expander;
use crate::scheme::runtime::port;
use crate::scheme::vm::continuation::Continuation;
use crate::scheme::vm::raise::{Condition, raised};
use crate::scheme::vm::{Transfer, primitives};

/// The message, then the irritants as `write` shows them.
fn report(message: Value, irritants: &[Value]) -> String {
    let (mut words, irritants) = match irritants {
        [text, rest @ ..] if let (Some(who), Some(text)) = (message.peek_symbol(), text.as_string()) => {
            (vec![format!("{who}: {text}")], rest)
        }
        _ => (vec![message.as_string().unwrap_or_else(|| printer::brief(message))], irritants),
    };
    words.extend(irritants.iter().take(20).map(|&irritant| printer::brief(irritant)));
    words.join(" ")
}

fn signal(message: Value, irritants: &[Value]) -> Result {
    Err(raised(Condition::allocate(message, list(irritants.iter().copied()), report(message, irritants))))
}

fn assert(holds: bool, message: &[Value]) -> Result<()> {
    match message {
        _ if holds => Ok(()),
        [message, irritants @ ..] => {
            signal(format!("assertion failed: {}", report(*message, irritants)).into(), &[]).map(drop)
        }
        [] => signal("assertion failed".into(), &[]).map(drop),
    }
}

primitives! {
    /// Whether the value can be called.
    "procedure?" (value: Value) { value.is_procedure() }

    /// Calls the procedure with the arguments, the last of which is a list of further ones.
    "apply" [vm] (procedure: Procedure, arguments: &[Value]) {
        let (spread, leading) = arguments.split_last().unwrap_or((&Value::NIL, &[]));
        let all = leading.iter().copied().chain(spread.to::<List>()?.0.items());
        vm.transfer(Transfer::Apply(procedure.0, all.collect()))
    }

    /// Raises an error with a message and any values that it is about. `(error 'who "message" ...)` names the source.
    "error" (message: Value, irritants: &[Value]) { signal(message, irritants)? }

    /// Raises an error, with the message if one is given, unless the value is true.
    "assert" (holds: bool, message: &[Value]) { assert(holds, message)? }
    "%period-assert" (value: Value, message: &[Value]) { assert(!value.is_false_or_nil(), message)? }

    // Raises an error again, from the same place, with some words before its message.
    "%raise-explained" (explanation: String, condition: Value) {
        let mut error = raised(condition).explained(&explanation);
        error.cause = Cause::Fault;
        Err::<Value, _>(error)?
    }

    /// Hands a value to the current exception handler, which must not return.
    "raise" (value: Value) { Err::<Value, _>(raised(value))? }

    /// Whether the value was raised by `error` or by a built-in.
    "error-object?" (value: Value) { value.is::<Condition>() }

    /// The same as `error-object?`.
    "error?" (value: Value) { value.is::<Condition>() }

    /// Whether the value is the error of a text that could not be read as data.
    "read-error?" (value: Value) { value.get().is_some_and(|error| Condition::topic(error) == Topic::Reading) }

    /// Whether the value is the error of a file that could not be found, opened, written or deleted.
    "file-error?" (value: Value) { value.get().is_some_and(|error| Condition::topic(error) == Topic::File) }
    "%file-error" (message: Value, irritants: &[Value]) { signal(message, irritants).map_err(|error: Error| error.about(Topic::File))? }

    /// The message of an error.
    "error-object-message" (error: &Condition) { error.message }

    /// The values that an error is about.
    "error-object-irritants" (error: &Condition) { error.irritants }

    /// The message and the irritants of an error, as one string.
    "condition/report-string" (error: &Condition) { error.report.as_str() }

    "%capture" [vm] (receiver: Value) { vm.transfer(Transfer::Capture(receiver)) }
    "%check-reachable" [vm] (continuation: &Continuation) { vm.check_reachable(continuation)? }
    "%resume" [vm] (continuation: &'static Continuation, value: Value) { vm.transfer(Transfer::Resume(continuation, value)) }
    "%handlers" [vm] () { *vm.handlers() }
    "%set-handlers!" [vm] (handlers: Value) { *vm.handlers() = handlers }
    "%winders" [vm] () { *vm.winders() }
    "%set-winders!" [vm] (winders: Value) { *vm.winders() = winders }

    "%allow-tail-calls!" (procedure: &Closure) { procedure.code.keeps_caller.set(false) }
    "%in-dialect?" (procedure: Value) { procedure.is_period_procedure() }
    // Whether the user's code that has called into the library is in the dialect. Ready models never are.
    "%called-from-dialect?" [vm] () {
        let may_be = vm.environment.has_dialect_code() && !vm.environment.is_sealed.get();
        if may_be { vm.transfer(Transfer::IsCallerInDialect) } else { Value::FALSE }
    }
    "%same-code?" (a: Value, b: &Closure) { a.get::<Closure>().is_some_and(|a| std::ptr::eq(a.code, b.code)) }
    /// Whether the procedure can be called with so many arguments.
    "procedure-accepts?" (procedure: Value, count: usize) { procedure.arity().is_some_and(|arity| arity.accepts(count)) }
    "%thunk?" (value: Value) { value.arity().is_some_and(|arity| arity.least == 0) }
    // Writes a line to standard error.
    "%notify" [vm] (line: String) { port::warn(vm, &line) }
    "%brief" (value: Value) { printer::brief(expander::scope::strip(value)?) }
}
