//! Memory stays flat, however long a host goes on.

use std::cell::RefCell;

use devs_scheme::{Datum, Interpreter};

use crate::allocator::growth;
use crate::{CHURN, alone, on_new_thread, text_of};

/// What may wait for the next collection.
const SLACK: usize = 3 << 20;

const STUDY: &str = "(define numbers (iota 20000))
    (define-structure job size)
    (define-atomic clock (phase ticking (hold 1) (timeout (goto ticking))))
    (let ((root (make-root clock))) (send root run-until 5) (send root get-clock))";

#[test]
fn a_thread_takes_its_heap_with_it() {
    thread_local!(static KEPT: RefCell<Option<(Interpreter, Datum)>> = const { RefCell::new(None) });
    let use_thread = |is_kept: bool| {
        on_new_thread(|| {
            // Used before the heap is, it ends after the heap.
            KEPT.set(None);
            let mut scheme = Interpreter::new();
            assert_eq!(text_of(&mut scheme, STUDY), "5");
            let numbers = scheme.eval("numbers").unwrap();
            KEPT.set(is_kept.then_some((scheme, numbers)));
        })
    };
    alone(|| {
        use_thread(false);
        let grown = growth(|| (0..20).for_each(|round| use_thread(round % 2 == 0)));
        assert!(grown < 20_000, "{grown} bytes");
    });
}

#[test]
fn the_last_interpreter_of_a_thread_frees_its_data_at_once() {
    alone(|| {
        let grown = growth(|| {
            assert_eq!(text_of(&mut Interpreter::new(), "(define all (iota 300000)) (length all)"), "300000")
        });
        assert!(grown < 300_000, "{grown} bytes");
    });
}

#[test]
fn interpreters_may_come_and_go_beside_one_that_stays() {
    alone(|| {
        let mut lasting = Interpreter::new();
        let grown =
            growth(|| (0..200).for_each(|_| drop(Interpreter::new().eval("(define all (iota 5000))").unwrap())));
        assert!(grown < SLACK, "{grown} bytes");
        assert_eq!(text_of(&mut lasting, "(+ 1 2)"), "3");
    });
}

#[test]
fn texts_that_have_been_evaluated_are_freed() {
    let texts: [fn(usize) -> String; 4] = [
        |number| format!("(+ {number} 1)"),
        |number| format!("(define (name) 'job-with-the-long-name-{number})"),
        |number| format!("(car {number})"),
        |number| format!("({number} (never closed"),
    ];
    alone(|| {
        let mut scheme = Interpreter::new();
        for (kind, text) in texts.iter().enumerate() {
            let grown = growth(|| (0..50_000).for_each(|n| assert_eq!(scheme.eval(&text(n)).is_ok(), kind < 2)));
            assert!(grown < SLACK, "{grown} bytes for {}", text(0));
        }
    });
}

#[test]
fn an_error_still_quotes_a_text_from_long_ago() {
    alone(|| {
        let mut scheme = Interpreter::new();
        scheme.eval("(define (first-of x)\n  (car x))").unwrap();
        scheme.eval("(define form '(vector-ref (vector) 9))").unwrap();
        scheme.eval("(define caught (guard (error (#t error)) (cdr 7)))").unwrap();
        scheme.eval(CHURN).unwrap();
        let mut report = |program: &str| scheme.eval(program).unwrap_err().to_string();
        assert!(
            report("(first-of 5)").starts_with("eval:2:3: error: car: expected a pair, but got 5\n 2 |   (car x))")
        );
        assert!(report("(eval (list 'list form))").contains("| (define form '(vector-ref (vector) 9))"));
        assert!(report("(raise caught)").contains("| (define caught"));
        assert!(report(&format!("{CHURN}\nmissing")).starts_with("eval:2:1: error: unbound variable missing"));
    });
}

#[test]
fn data_that_the_host_makes_and_drops_is_freed_without_an_evaluation() {
    alone(|| {
        let pair = Datum::list([1.into(), 2.into()]);
        let grown = growth(|| {
            for number in 0..200_000 {
                Datum::list([Datum::symbol(&format!("s{number}")), "some text of some length".into()]);
            }
            (0..500_000).for_each(|_| assert_eq!(pair.as_list().unwrap().len(), 2));
        });
        assert!(grown < SLACK, "{grown} bytes");
    });
}
