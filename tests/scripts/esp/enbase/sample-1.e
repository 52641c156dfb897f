(entity-structure
  (version 1)
  (root sample-1)
  (entity sample-1
    (children dec))
  (aspect dec
    (children pump |Tanks|)
    (couple sample-1 pump in in)
    (couple pump |Tanks| out in)
    (priority |Tanks| pump))
  (entity pump
    (attribute rate ())
    (attribute label "a \"quiet\" one")
    (children kind)
    (stands-for machine)
    (inherits kind)
    (choice machine-kind pump))
  (specialization kind
    (children piston vane))
  (entity piston)
  (entity vane)
  (entity |Tanks|
    (children tanks-mult-asp))
  (multiple-aspect tanks-mult-asp
    (children tank)
    (count ((0 1) (0 1)))
    (coupling cellular broadcast)
    (couple out in)
    (couple (0 1) spill in))
  (entity tank
    (attribute litres 2.5))
  (constraint (or (chosen vane) (< (total litres) 20)))
)
