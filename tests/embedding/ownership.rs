//! Values and interpreters that share a thread with each other, and with a host that uses the `gc` crate.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};

use devs_scheme::{Datum, Interpreter};
use gc::{Finalize, Gc, Trace};

use crate::{CHURN, alone, on_new_thread, text_of};

#[test]
fn a_collection_by_one_interpreter_does_not_harm_the_dead_registers_of_another() {
    // The handler runs above the whole frame of `wide`, which still holds what the call before left there.
    let program = format!(
        "(define (wide x) (+ (car x) (length (list {}))))
         (define (try x) (call/cc (lambda (k) (with-exception-handler (lambda (e) {CHURN} (k 'caught)) (lambda () (wide x))))))
         (try 5) (try '(1))",
        "(make-vector 10 (make-queue)) ".repeat(40)
    );
    alone(|| {
        let (mut first, mut second) = (Interpreter::new(), Interpreter::new());
        assert_eq!(text_of(&mut first, &program), "41");
        second.eval(CHURN).unwrap();
        assert_eq!(text_of(&mut first, "(try 5)"), "caught");
    });
}

#[test]
fn a_procedure_keeps_the_variables_of_its_own_interpreter() {
    alone(|| {
        let (mut first, mut second) = (Interpreter::new(), Interpreter::new());
        second.define("f", first.eval("(define n 1) (lambda (y) (map - (reverse (list y n))))").unwrap());
        second.eval("(define n 100) (define reverse list)").unwrap();
        assert_eq!(text_of(&mut second, "(f 3)"), "(-1 -3)");
        first.eval("(define n 2) (define (reverse items) items)").unwrap();
        drop(first);
        second.eval(CHURN).unwrap();
        assert_eq!(text_of(&mut second, "(f 3)"), "(-3 -2)");
        assert_eq!(
            text_of(&mut second, "(guard (e (#t (condition/report-string e))) (f 'x))"),
            "\"-: expected a number, but got x\""
        );
    });
}

#[test]
fn a_continuation_works_in_its_own_interpreter_only() {
    alone(|| {
        let (mut first, mut second) = (Interpreter::new(), Interpreter::new());
        let continuation = first.eval("(define k #f) (list 1 (call/cc (lambda (here) (set! k here) 2))) k").unwrap();
        assert_eq!(first.call(&continuation, &[5.into()]).unwrap().to_string(), "(1 5)");
        drop(first);
        second.eval(CHURN).unwrap();
        let error = second.call(&continuation, &[5.into()]).unwrap_err();
        assert_eq!(error.message(), "this continuation belongs to another interpreter");
    });
}

#[test]
fn the_hosts_collections_free_nothing_of_ours_and_its_settings_stay() {
    alone(|| {
        gc::configure(|config| config.threshold = 5000);
        let mut scheme = Interpreter::new();
        let held = scheme.eval("(define v (vector 1 \"two\")) (list v (expt 7 30))").unwrap();
        gc::configure(|config| assert_eq!((config.threshold, config.leak_on_drop), (5000, false)));
        let hosts = Gc::new(String::from("the host's own"));
        gc::force_collect();
        (0..100_000).for_each(|number| drop(Gc::new(number)));
        scheme.eval(CHURN).unwrap();
        assert_eq!(held.to_string(), "(#(1 \"two\") 22539340290692258087863249)");
        assert_eq!(text_of(&mut scheme, "(vector-length v)"), "2");
        assert_eq!(*hosts, "the host's own");
    });
}

/// An object of the host's, which does something when the `gc` crate finalizes it, and holds anything.
struct Finalizing<T>(fn(&T), T);

impl<T> Finalize for Finalizing<T> {
    fn finalize(&self) {
        self.0(&self.1);
    }
}

// SAFETY: it holds no `Gc`. This is what `#[derive(Trace)]` makes of ignored fields.
unsafe impl<T> Trace for Finalizing<T> {
    gc::unsafe_empty_trace!();
}

#[test]
fn the_host_may_keep_values_and_interpreters_in_its_own_collected_objects() {
    thread_local!(static SEEN: RefCell<String> = const { RefCell::new(String::new()) });
    alone(|| {
        let mut scheme = Interpreter::new();
        let value = scheme.eval("(list (string->symbol \"fresh\") (vector 1))").unwrap();
        drop(Gc::new(Finalizing(|value: &Datum| SEEN.set(value.to_string()), value)));
        scheme.eval(CHURN).unwrap();
        assert_eq!(SEEN.take(), "(fresh #(1))");
        drop(Gc::new(Finalizing(|_| (), scheme)));
        gc::force_collect();
        assert_eq!(text_of(&mut Interpreter::new(), "(map + '(1) '(2))"), "(3)");
    });
}

#[test]
fn an_interpreter_goes_on_after_a_finalizer_of_the_host_has_panicked_within_a_run() {
    alone(|| {
        let mut scheme = Interpreter::new();
        let model =
            format!("(define-atomic busy (phase on (hold 1) (timeout {CHURN} (goto on)))) (define r (make-root busy))");
        scheme.eval(&model).unwrap();
        let step = scheme.eval("(send r run-steps 1) (lambda () (send r run-steps 1))").unwrap();
        drop(Gc::new(Finalizing(|has_panicked: &Cell<bool>| assert!(has_panicked.replace(true)), Cell::new(false))));
        assert!(catch_unwind(AssertUnwindSafe(|| scheme.call(&step, &[]))).is_err());
        Interpreter::new().eval(CHURN).unwrap();
        assert!(scheme.eval("(this-model)").unwrap_err().message().contains("no model's function is running"));
        assert_eq!(text_of(&mut scheme, &format!("{CHURN} (send r get-clock)")), "2");
    });
}

#[test]
fn what_a_thread_local_value_holds_is_harmless_after_the_heap_has_ended() {
    struct Late(Interpreter, [Datum; 3], Sender<String>);

    impl Drop for Late {
        fn drop(&mut self) {
            self.0.define("x", 1);
            self.2.send(format!("{:?} {}", self.1, self.0.eval("1").unwrap_err())).unwrap();
        }
    }

    thread_local!(static LATE: RefCell<Option<Late>> = const { RefCell::new(None) });
    alone(|| {
        let (sender, report) = channel();
        on_new_thread(|| {
            LATE.set(None);
            LATE.set(Some(Late(Interpreter::new(), [7.into(), "text".into(), Datum::symbol("name")], sender)));
        });
        let expected = "[7, #<unspecified>, #<unspecified>] error: the interpreter has ended with its thread";
        assert_eq!(report.recv().unwrap(), expected);
    });
}
