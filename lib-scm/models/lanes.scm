;;; A list in order of time, with express lanes

;; This is a skip list. `lanes` is a list of lanes, and each lane a list of (time . what), the earliest first. The first
;; lane has every entry. Each further one has some of the times of the lane before it, and there `what` is the pair of
;; that lane where the time stands. A search that walks far along a lane leaves an entry in the next one. So no random
;; numbers are drawn, a short list has no express lanes, and on average an insertion takes logarithmic time.

(define %longest-walk 8)

;; The lanes over a list, which are the old ones unless the list has been replaced. Then they are over a copy, since
;; insertion changes the list in place.
(define (%lanes-over entries old-lanes)
  (if (and (pair? old-lanes) (eq? (car old-lanes) entries))
      old-lanes
      (list (list-copy entries))))

;; Behind the entries of the same time.
(define (%lanes-insert! lanes time what)
  (%insert-after! lanes (%last-pair-by! lanes time) (cons time what)))

;; Into the first lane: behind a pair of it, or for #f at the front. Returns the new pair.
(define (%insert-after! lanes pair entry)
  (let ((new (cons entry (if pair (cdr pair) (car lanes)))))
    (if pair (set-cdr! pair new) (set-car! lanes new))
    new))

;; The last pair of the first lane whose time is no later than this one, or #f.
(define (%last-pair-by! lanes time)
  (let ((express (and (pair? (cdr lanes)) (%last-pair-by! (cdr lanes) time))))
    (let walk ((pair (and express (cdar express))) (express express) (steps 0))
      (let ((next (if pair (cdr pair) (car lanes))))
        (cond ((or (null? next) (< time (caar next))) pair)
              ((< steps %longest-walk) (walk next express (+ steps 1)))
              (else (when (null? (cdr lanes))
                      (set-cdr! lanes (list '())))
                    (walk next (%insert-after! (cdr lanes) express (cons (caar next) next)) 0)))))))

(define (%lanes-remove-first! lanes)
  (let ((removed (car lanes))
        (express (cdr lanes)))
    (set-car! lanes (cdr removed))
    (when (and (pair? express) (pair? (car express)) (eq? (cdr (caar express)) removed))
      (%lanes-remove-first! express))))
