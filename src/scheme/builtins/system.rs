//! The process and the wall clock.

use std::env;
use std::ffi::OsString;
use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use crate::scheme::data::{Cause, Error, Value, cons, list};
use crate::scheme::vm::primitives;

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

fn text(text: OsString) -> Value {
    text.to_string_lossy().as_ref().into()
}

primitives! {
    /// The words of the command that started the program, as strings, from `devs` on.
    "command-line" () { list(env::args_os().map(text)) }
    /// The value of an environment variable, or `#f`.
    "get-environment-variable" (name: String) { env::var_os(name).map(text) }
    /// All environment variables, as a list of `(name . value)`.
    "get-environment-variables" () { list(env::vars_os().map(|(name, value)| cons(text(name), text(value)))) }
    "%operating-system" () { list([env::consts::FAMILY, env::consts::OS]) }
    /// Ends the program, with the status 0 unless a number or `#f` (which is 1) is given.
    "exit" (status: Option<Value>) {
        let status = status.map_or(0, |status| status.as_fixnum().map_or(u8::from(!status.is_true()), |n| n as u8));
        Err::<Value, _>(Error::caused(Cause::Exit(status), format!("exit with status {status}")))?
    }
    /// Microseconds of real time, since some fixed moment.
    "current-jiffy" () { START.elapsed().as_micros() as u64 }
    /// One million.
    "jiffies-per-second" () { 1_000_000 }
    /// Seconds of real time, since the start of 1970.
    "current-second" () { SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64() }
    /// Hundredths of a second of real time, since some fixed moment.
    "runtime" () { START.elapsed().as_millis() as u64 / 10 }
}
