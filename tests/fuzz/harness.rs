//! Any input may end in an error, but none in a panic, a crash or a hang. The targets write files into the working folder.

use std::cell::RefCell;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use devs_scheme::Interpreter;

/// A program may loop, but must then heed Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(100);

/// A new interpreter takes longer to load the library than most programs take to run.
const PROGRAMS_PER_INTERPRETER: u32 = 20;

/// Evaluates a program, unless it might name a file outside the working folder.
pub fn evaluate(program: &str) {
    thread_local!(static SCHEME: RefCell<(Interpreter, u32)> = RefCell::default());
    if program.replace("(/ ", "").contains(['/', '\\']) {
        return;
    }
    SCHEME.with_borrow_mut(|(scheme, programs)| {
        *programs += 1;
        if programs.is_multiple_of(PROGRAMS_PER_INTERPRETER) {
            *scheme = Interpreter::new();
        }
        evaluate_patiently(scheme, program);
    });
}

fn evaluate_patiently(scheme: &mut Interpreter, program: &str) {
    let (interrupt, (finished, waiting)) = (scheme.interrupt_flag(), channel::<()>());
    interrupt.store(false, Ordering::Relaxed);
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
