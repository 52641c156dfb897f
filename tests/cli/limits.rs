//! Sizes that would fill the memory, or take minutes to, are refused with the name of their limit.

use crate::support::Sandbox;

fn assert_refused(program: &str, message: &str) {
    Sandbox::new().devs(&["eval", program]).assert_fails(1, message);
}

#[test]
fn units_that_are_never_released_and_interrupts_that_are_never_taken() {
    assert_refused(
        "(define-processes m (resources (r 'inf)) (process (hoard) (seize r) (wait 1) (hoard)) (start (hoard)))
         (simulate m)",
        "may hold the units of at most 1000000 requests at once",
    );
    assert_refused(
        "(define-processes m (resources (r 'inf))
           (process (hoard) (do ((i 0 (+ i 1))) ((= i 900000)) (seize r)) (spawn (hoard)) (wait 1))
           (start (hoard)))
         (simulate m)",
        "may hold the units of at most 10000000 requests in all",
    );
    assert_refused(
        "(define-processes m (process (deaf) (wait 1)) (start (do ((p (spawn (deaf)))) (#f) (interrupt p))))
         (simulate m)",
        "at most 4000000 interrupts that are not taken yet",
    );
}

#[test]
fn the_edges_of_a_histogram() {
    assert_refused("(stat-histogram (make-tally) (iota 10001))", "at most 10000 edges, but got 10001");
}

#[test]
fn the_numbers_of_continuous_variables() {
    assert_refused(
        "(define-atomic a (continuous (x (make-vector 1000000 1)) (y 1)) (phase p (rate y 1))) (simulate a)",
        "the continuous variables of a have more than the limit of 1000000 numbers",
    );
}

#[test]
fn libraries_that_import_one_another() {
    assert_refused(
        "(do ((i 0 (+ i 1))) ((= i 300)) (eval `(define-library (l ,i) (import (l ,(+ i 1)))))) (import (l 0))",
        "libraries import one another more than 200 deep, at (l 200)",
    );
}

#[test]
fn a_family_whose_constraints_are_all_open_at_once() {
    assert_refused(
        "(define (part name) `(,name (kinds ,(symbol-append name '&x) ,(symbol-append name '&y))))
         (define (names stem) (map (lambda (i) (symbol-append stem i)) (iota 18)))
         (define (tie a b) `(constraint (implies (chosen ,(symbol-append a '&x)) (chosen ,(symbol-append b '&x)))))
         (eval `(define-family f (parts ,@(map part (append (names 'a) (names 'b)))) ,@(map tie (names 'a) (names 'b))))
         (count-prunings e:f)",
        "in e:f, the prunings pass through more than the limit of 3000000 partial designs",
    );
}

#[test]
fn stiff_rates_that_each_read_every_number() {
    // The sum is kept, since working it out for each rate would take minutes.
    assert_refused(
        "(define sum 0)
         (define (total x i) (if (= i 0) (set! sum (apply + (vector->list x)))) sum)
         (define-atomic a (continuous (x (make-vector 2100 1.))) (phase p (rate (x i) (* -1e3 (- (total x i) 1)))))
         (simulate a 'until 1)",
        "their rates depend on their numbers in more than the limit of 4000000 ways",
    );
}
