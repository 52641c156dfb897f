(entity-structure
  (version 2)
  (root sample-2)
  (entity sample-2
    (attribute words (one-of a b))
    (children tanks))
  (multiple-aspect tanks
    (children tank)
    (count 1 2 ((0 1) (0 1)))
    (coupling cellular))
  (entity tank
    (model station)
    (one-of litres 2.5 5)
    (computed cost (+ litres (count sample-2))))
  (constraint (< (total cost) (* 6 (value tank litres))))
)
