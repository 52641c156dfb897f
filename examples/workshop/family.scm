;; A family of workshops, with two kinds of queue and two kinds of lathe. `devs ses` reads its saved form,
;; enbase/workshop.e, which (save-entstr e:workshop) writes.
(define-family workshop
  (parts orders
         (queue (kinds oldest-first
                       (shortest-first (attribute cost 2))))
         (lathe (kinds (lathe&manual (attribute speed 1) (attribute cost 3))
                       (lathe&cnc (attribute speed 2) (attribute cost 9)))))
  (couple (orders out) (queue in))
  (couple (queue out) (lathe in))
  (couple (lathe done) (queue ready))
  (couple (lathe done) (workshop done))
  (constraint (<= (total cost) 10)))
