//! Any input may end in an error, but none in a panic, a crash or a hang. The targets write files into the working folder.

use std::cell::RefCell;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use devs_scheme::Interpreter;

/// A program may loop, but must then heed Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(100);

/// Evaluates a program in a new interpreter, unless it might name a file outside the working folder.
pub fn evaluate(program: &str) {
    if program.replace("(/ ", "").contains(['/', '\\']) {
        return;
    }
    let mut scheme = Interpreter::new();
    let (interrupt, (finished, waiting)) = (scheme.interrupt_flag(), channel::<()>());
    std::thread::spawn(move || {
        while waiting.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            interrupt.store(true, Ordering::Relaxed);
        }
    });
    let _ = scheme.eval(program).map(|value| value.to_string());
    drop(finished);
}

/// Writes the file, and evaluates `action` in an interpreter that has once evaluated `setting`.
pub fn open(file: &str, contents: &[u8], setting: &str, action: &str) {
    thread_local!(static SCHEME: RefCell<Option<Interpreter>> = const { RefCell::new(None) });
    SCHEME.with_borrow_mut(|scheme| {
        let scheme = scheme.get_or_insert_with(|| {
            std::fs::create_dir_all("enbase").unwrap();
            let mut scheme = Interpreter::new();
            scheme.eval(setting).unwrap();
            scheme
        });
        std::fs::write(file, contents).unwrap();
        let _ = scheme.eval(action);
    });
}

pub fn open_structure(contents: &[u8]) {
    open("enbase/input.e", contents, "", "(let ((en (load-entstr e:input))) (test-axioms en) (count-prunings en))");
}
