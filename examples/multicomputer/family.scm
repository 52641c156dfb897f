;; The designs of the case study. `devs ses` and design.scm read their saved form, enbase/study.e, which
;; (save-entstr e:study) writes.
(define-family study
  (parts (frame (parts (generator (attribute mean-gap 4))
                       (acceptor (attribute problems 500) (attribute grace 100))
                       transducer)
                (couple (generator out) (frame out))
                (couple (generator out) (transducer sent))
                (couple (generator out) (acceptor sent))
                (couple (frame solved) (transducer solved))
                (couple (acceptor stop) (generator stop))
                (couple (acceptor report) (transducer report))
                (couple (transducer results) (frame results)))
         (nodes
          (attribute num-infl 3)
          (attribute ext-coup (one-of broadcast origin-only))
          (members
           (node
            (kinds
             (broadcast-node
              (members (element (parts (buffer (attribute acceptance 0.25) (attribute passing-time 1) (attribute most-hops 3))
                                       (processor (attribute mean-time 10)))
                                (couple (element in) (buffer in))
                                (couple (element passed) (buffer passed))
                                (couple (element unsolved) (buffer unsolved))
                                (couple (buffer out) (processor in))
                                (couple (processor solved) (buffer ready))
                                (couple (buffer unsolved) (element unsolved))
                                (couple (buffer interrupted) (element interrupted))
                                (couple (processor solved) (element solved)))
                       (count 4) (coupling broadcast) (couple unsolved unsolved)))
             ;; The same element, by uniformity.
             (cellular-node
              (attribute infl-origin ((0 1) (1 0) (0 -1) (-1 0)))
              (members element (count ((0 1) (0 1))) (coupling cellular) (couple unsolved unsolved)))))
           (count 8) (coupling hypercube) (couple interrupted passed))))
  (couple (frame out) (nodes in))
  (couple (nodes solved) (frame solved))
  (couple (frame results) (study results)))
