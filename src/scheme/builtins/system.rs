//! The process and the wall clock.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use crate::scheme::data::{Cause, Error, Value};
use crate::scheme::vm::primitives;

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

primitives! {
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
