//! Tests of the Rust API: no use of it reads freed memory, or leaks.

mod allocator;
mod leaks;
mod ownership;
mod random;

use std::sync::{Mutex, PoisonError};

use devs_scheme::Interpreter;

/// Allocates enough for several collections, of every common kind of object.
const CHURN: &str = "(do ((i 0 (+ i 1))) ((= i 30000)) (make-vector 10 i) (list (number->string i) (lambda () i)))";

/// Runs a test on a new thread while no other runs, since they share the allocator and the environment.
fn alone(test: impl FnOnce() + Send) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    on_new_thread(test);
}

/// Returns once the thread's own values have been dropped, too.
fn on_new_thread(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| scope.spawn(work).join()).unwrap();
}

#[track_caller]
fn text_of(scheme: &mut Interpreter, program: &str) -> String {
    scheme.eval(program).unwrap_or_else(|error| panic!("{error}")).to_string()
}
