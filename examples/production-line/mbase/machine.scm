;; The ready station, with service times at random about `mean-time`. A part that finds no room is scrapped.
(define machine (send (ready-model 'station) copy 'machine))
(send machine def-state '(mean-time))
(send machine set-sv 'mean-time 1)
(send machine set-sv 'service (lambda () (random-erlang 2 (send (this-model) get-sv 'mean-time))))
