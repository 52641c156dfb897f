//! Any input may end in an error, but none in a panic, a crash or a hang. The targets write files into the working folder.

pub mod forms;

use std::cell::RefCell;
use std::fs::{self, File};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use devs_scheme::Interpreter;

/// A program may loop, but must then heed Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(500);

/// A new interpreter takes longer to load the library than most programs take to run.
const PROGRAMS_PER_INTERPRETER: u32 = 200;

/// Evaluates a program, unless it might name a file outside the working folder.
pub fn evaluate(program: &str) {
    if !may_leave_folder(program) {
        with_patience(|scheme| drop(scheme.eval(program).map(|value| value.to_string())));
    }
}

/// Each line must get one reply. Requests that might name a file outside the working folder are passed over.
pub fn serve(requests: &[u8]) {
    if may_leave_folder(&String::from_utf8_lossy(requests).replace("\\\"", "").replace("\\n", "")) {
        return;
    }
    fs::write("requests", requests).unwrap();
    let (input, output) = (File::open("requests").unwrap(), File::create("replies").unwrap());
    with_patience(|scheme| assert!(devs_scheme::cli::serve_between(scheme, input, output).is_ok()));
    let replies = fs::read_to_string("replies").unwrap();
    let last_lines = replies.lines().filter(|line| line.contains("\"warnings\":["));
    assert!(last_lines.count() >= requests.split_inclusive(|&byte| byte == b'\n').count());
}

pub fn may_leave_folder(program: &str) -> bool {
    program.replace("(/ ", "").contains(['/', '\\'])
}

fn with_patience(work: impl FnOnce(&mut Interpreter)) {
    thread_local!(static SCHEME: RefCell<(Interpreter, u32)> = RefCell::default());
    SCHEME.with_borrow_mut(|(scheme, programs)| {
        *programs += 1;
        if programs.is_multiple_of(PROGRAMS_PER_INTERPRETER) {
            *scheme = Interpreter::new();
        }
        let (interrupt, (finished, waiting)) = (scheme.interrupt_flag(), channel::<()>());
        interrupt.store(false, Ordering::Relaxed);
        std::thread::spawn(move || {
            while waiting.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                interrupt.store(true, Ordering::Relaxed);
            }
        });
        work(scheme);
        drop(finished);
    });
}

/// Writes the file, and evaluates `action` in an interpreter that has once evaluated `setting`.
pub fn open(file: &str, contents: &[u8], setting: &str, action: &str) {
    thread_local!(static SCHEME: RefCell<Option<Interpreter>> = const { RefCell::new(None) });
    SCHEME.with_borrow_mut(|scheme| {
        let scheme = scheme.get_or_insert_with(|| {
            fs::create_dir_all("enbase").unwrap();
            let mut scheme = Interpreter::new();
            scheme.eval(setting).unwrap();
            scheme
        });
        fs::write(file, contents).unwrap();
        let _ = scheme.eval(action);
    });
}

pub fn open_structure(contents: &[u8]) {
    open("enbase/input.e", contents, "", "(let ((en (load-entstr e:input))) (test-axioms en) (count-prunings en))");
}
