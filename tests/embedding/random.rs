//! A host that does anything at random, on two threads at once, while garbage is collected again and again.

use std::cell::Cell;
use std::rc::Rc;

use devs_scheme::{Datum, Interpreter};
use gc::Gc;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{alone, text_of};

const PRELUDE: &str = "
    (define-structure job size)
    (define-class counters (instvars (items (list 1 2))))
    (define (wide x) (+ (car x) (length (list (vector 1) (vector 2) (make-queue) (make-queue) (vector x) (vector x)))))
    (define (try x)
      (call/cc (lambda (k) (with-exception-handler (lambda (e) (make-vector 20000 e) (k (map - '(1)))) (lambda () (wide x))))))";

/// A kind of value: how to make one, what to ask of it as `x`, and the answer, with `N` for its interpreter's number.
const KINDS: [(&str, &str, &str); 11] = [
    ("(list \"two\" 1e300 (expt 10 20) (string->symbol \"rare\"))", "x", "(\"two\" 1e300 100000000000000000000 rare)"),
    ("(lambda (y) (sort (map number (list y y)) <))", "(x 1)", "(N N)"),
    ("(lambda (f) (f (number 1)))", "(x (lambda (n) (vector n)))", "#(N)"),
    ("(make-instance counters)", "(send x count)", "(N 1 2)"),
    ("(make-job 'size (vector 3))", "(job-size x)", "#(3)"),
    (
        "(let ((t (make-hash-table))) (hash-table-set! t \"k\" (lambda (y) (number y))) t)",
        "((hash-table-ref x \"k\") 1)",
        "N",
    ),
    ("(guard (e (#t e)) (error \"bad\" (list 4)))", "(error-object-irritants x)", "((4))"),
    ("(let ((q (make-queue))) (enqueue! q (list 5)) q)", "(queue-front x)", "(5)"),
    ("(let ((p (open-output-string))) (write '(6) p) p)", "(get-output-string x)", "\"(6)\""),
    (
        "(let ((m (make-model atomic-models (gensym))))
           (send m def-state '(n))
           (send m set-int-transfn (lambda (s) (set! (state-n s) (number 1)) (hold-in 'on 1)))
           (send m set-sv 'sigma 1)
           (cons m (make-root m)))",
        "(send (cdr x) reset) (send (cdr x) step) (send (car x) get-sv 'n)",
        "N",
    ),
    ("(call/cc (lambda (k) k))", "(x 'resumed)", "resumed"),
];
const CONTINUATION: usize = KINDS.len() - 1;

/// An interpreter, and the number that its procedures now give.
struct Guest {
    scheme: Interpreter,
    number: Rc<Cell<u32>>,
}

struct Held {
    value: Datum,
    kind: usize,
    number: Rc<Cell<u32>>,
}

impl Guest {
    fn new() -> Guest {
        let mut guest = Guest { scheme: Interpreter::new(), number: Rc::default() };
        guest.scheme.eval(PRELUDE).unwrap();
        guest.redefine(0);
        guest
    }

    fn redefine(&mut self, number: u32) {
        self.number.set(number);
        let program =
            format!("(define (number y) (* y {number})) (define-method (counters count) () (cons {number} items))");
        self.scheme.eval(&program).unwrap();
    }

    fn make(&mut self, kind: usize) -> Held {
        Held { value: self.scheme.eval(KINDS[kind].0).unwrap(), kind, number: self.number.clone() }
    }

    fn check(&mut self, held: &Held) {
        let (_, question, answer) = KINDS[held.kind];
        // The question is compiled once, so what it remembers of one value meets the next.
        let name = format!("ask-{}", held.kind);
        let asker = self.scheme.eval(&name);
        let asker = asker.or_else(|_| self.scheme.eval(&format!("(define ({name} x) {question}) {name}"))).unwrap();
        self.scheme.define("latest", held.value.clone());
        let outcome = self.scheme.call(&asker, std::slice::from_ref(&held.value));
        if held.kind == CONTINUATION && !Rc::ptr_eq(&held.number, &self.number) {
            assert_eq!(outcome.unwrap_err().message(), "this continuation belongs to another interpreter");
        } else {
            let found = outcome.unwrap_or_else(|error| panic!("{error}")).to_string();
            assert_eq!(found, answer.replace('N', &held.number.get().to_string()), "{question}");
        }
    }
}

fn act_at_random(seed: u64) {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let (mut guests, mut values) = (Vec::new(), Vec::<Held>::new());
    let mut hosts_own = Vec::new();
    for _ in 0..400 {
        if guests.is_empty() || guests.len() < 3 && random.random_bool(0.05) {
            guests.push(Guest::new());
        }
        let guest = random.random_range(0..guests.len());
        let value = (!values.is_empty()).then(|| random.random_range(0..values.len()));
        match (random.random_range(0..30), value) {
            (0, _) => drop(guests.swap_remove(guest)),
            (1..=2, _) => gc::force_collect(),
            (3..=4, _) => hosts_own.push(Gc::new(vec![seed; 1000])),
            (5..=7, _) => guests[guest].redefine(random.random_range(1..1000)),
            (8..=9, _) => assert_eq!(text_of(&mut guests[guest].scheme, "(try '(1))"), "7"),
            (10..=11, _) => assert_eq!(text_of(&mut guests[guest].scheme, "(try 5)"), "(-1)"),
            (12..=13, Some(value)) => drop(values.swap_remove(value)),
            (14, Some(value)) => {
                let list = Datum::list([values[value].value.clone(), "text".into()]);
                values[value].value = list.as_list().unwrap().swap_remove(0);
            }
            (15..=25, Some(value)) => guests[guest].check(&values[value]),
            _ => values.push(guests[guest].make(random.random_range(0..KINDS.len()))),
        }
    }
    drop(guests);
    let mut last = Guest::new();
    values.iter().for_each(|held| last.check(held));
    assert!(hosts_own.iter().all(|own| **own == [seed; 1000]));
}

#[test]
fn no_order_of_calls_spoils_a_value() {
    alone(|| {
        // SAFETY: the other tests are waiting for their turn.
        unsafe { std::env::set_var("DEVS_GC_STRESS", "3000") };
        let outcomes =
            [0..4, 4..8].map(|seeds| std::thread::spawn(|| seeds.for_each(act_at_random))).map(|it| it.join());
        // SAFETY: as above.
        unsafe { std::env::remove_var("DEVS_GC_STRESS") };
        assert!(outcomes.iter().all(Result::is_ok));
    });
}
