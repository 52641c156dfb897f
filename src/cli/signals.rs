//! How signals stop a program and leave its files whole.
//!
//! Ctrl-C sets the VM's interrupt flag. SIGTERM and SIGHUP do so too, and end the session. Only the first of them counts,
//! since `timeout` and shells send two. It replaces standard input with `/dev/null`, which ends any wait for input,
//! and starts an alarm that deals with a process that is stuck.
//!
//! The handlers do all that themselves, because a second thread would make each allocation take a lock.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use signal_hook::consts::SIGINT;

#[cfg(unix)]
pub use self::termination::is_ignored;
use super::INTERRUPTED;
use crate::scheme::data::{Error, Result};
use crate::scheme::vm::Vm;

/// 128 and the number of the signal that ends the session, or 0.
static EXIT_STATUS: AtomicU8 = AtomicU8::new(0);
/// Whether the program is over, and its files are being completed.
static IS_FINISHING: AtomicBool = AtomicBool::new(false);

pub fn catch(vm: &Vm, outlives_interrupts: bool) -> io::Result<()> {
    if !outlives_interrupts {
        // A second Ctrl-C ends a script that is stuck where the first is not noticed, such as in a read.
        signal_hook::flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), vm.interrupt.clone())?;
    }
    signal_hook::flag::register(SIGINT, vm.interrupt.clone())?;
    #[cfg(unix)]
    termination::catch(vm.interrupt.clone())?;
    Ok(())
}

/// The status to exit with, once SIGTERM or SIGHUP has come.
pub fn exit_status() -> Option<u8> {
    Some(EXIT_STATUS.load(Relaxed)).filter(|&status| status != 0)
}

/// Fails once SIGTERM or SIGHUP has come. What was read by then may be cut short.
pub fn check() -> Result<()> {
    if exit_status().is_some() { Err(Error::interrupted()) } else { Ok(()) }
}

/// From now on no signal interrupts Scheme code, such as that which draws the report's pictures.
pub fn start_finishing(vm: &mut Vm) {
    vm.interrupt = Arc::default();
    IS_FINISHING.store(true, Relaxed);
}

#[cfg(unix)]
mod termination {
    use std::fs::File;
    use std::io;
    use std::sync::Arc;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicBool, AtomicI64};

    use nix::libc::{self, c_int};
    use nix::sys::time::TimeValLike;
    use nix::time::{ClockId, clock_gettime};
    use nix::unistd::{alarm, dup2_stderr, dup2_stdin, dup2_stdout};
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGTERM};
    use signal_hook::low_level;

    use super::{EXIT_STATUS, IS_FINISHING};

    const PATIENCE_SECONDS: u32 = 3;
    /// A process that computes for less than this between two alarms is waiting for something.
    const LEAST_WORK_MILLISECONDS: i64 = 20;

    struct Handlers {
        interrupt: Arc<AtomicBool>,
        null: File,
        /// The processor time at the latest signal.
        milliseconds_worked: AtomicI64,
        was_stuck: AtomicBool,
    }

    pub fn catch(interrupt: Arc<AtomicBool>) -> io::Result<()> {
        let null = File::options().read(true).write(true).open("/dev/null")?;
        let handlers = Arc::new(Handlers { interrupt, null, milliseconds_worked: 0.into(), was_stuck: false.into() });
        for signal in [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
            let handlers = handlers.clone();
            // SAFETY: the handlers use only atomics, and system calls that are safe within a signal.
            unsafe { low_level::register(signal, move || handlers.on_termination(signal)) }?;
        }
        // SAFETY: as above.
        unsafe { low_level::register(SIGALRM, move || handlers.on_alarm()) }.map(drop)
    }

    impl Handlers {
        fn on_termination(&self, signal: c_int) {
            if EXIT_STATUS.compare_exchange(0, 128 + signal as u8, Relaxed, Relaxed).is_ok() {
                self.interrupt.store(true, Relaxed);
                // A read that the signal broke off starts again, and finds the end of the file.
                let _ = dup2_stdin(&self.null);
                self.milliseconds_worked.store(processor_milliseconds(), Relaxed);
                alarm::set(PATIENCE_SECONDS);
            }
        }

        /// Completing large files may take any time. Else the process gets one more chance.
        fn on_alarm(&self) {
            let Some(status) = super::exit_status() else {
                // Someone else has set this alarm, to end the process.
                let _ = low_level::emulate_default_handler(SIGALRM);
                return;
            };
            let now = processor_milliseconds();
            let is_waiting = now - self.milliseconds_worked.swap(now, Relaxed) < LEAST_WORK_MILLISECONDS;
            if is_waiting || !IS_FINISHING.load(Relaxed) {
                if self.was_stuck.swap(true, Relaxed) {
                    low_level::exit(status.into());
                }
                // The clean-up of a `dynamic-wind` may be what does not end.
                self.interrupt.store(true, Relaxed);
            }
            if is_waiting {
                // Most likely nobody reads the output. Without it, the files can still be completed.
                let _ = (dup2_stdout(&self.null), dup2_stderr(&self.null));
            }
            alarm::set(PATIENCE_SECONDS);
        }
    }

    /// As SIGHUP is under `nohup`.
    pub fn is_ignored(signal: c_int) -> bool {
        // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills that in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }

    fn processor_milliseconds() -> i64 {
        clock_gettime(ClockId::CLOCK_PROCESS_CPUTIME_ID).map_or(0, |time| time.num_milliseconds())
    }
}
