(entity-structure
  (version 2)
  (root study)
  (entity study
    (children study-dec))
  (aspect study-dec
    (children frame nodes)
    (couple frame nodes out in)
    (couple nodes frame solved solved)
    (couple frame study results results))
  (entity frame
    (children frame-dec))
  (aspect frame-dec
    (children generator acceptor transducer)
    (couple generator frame out out)
    (couple generator transducer out sent)
    (couple generator acceptor out sent)
    (couple frame transducer solved solved)
    (couple acceptor generator stop stop)
    (couple acceptor transducer report report)
    (couple transducer frame results results))
  (entity generator
    (attribute mean-gap 4))
  (entity acceptor
    (attribute problems 500)
    (attribute grace 100))
  (entity transducer)
  (entity nodes
    (attribute num-infl 3)
    (one-of ext-coup broadcast origin-only)
    (children nodes-mult-asp))
  (multiple-aspect nodes-mult-asp
    (children node)
    (count 8)
    (coupling hypercube)
    (couple interrupted passed))
  (entity node
    (children node-kind))
  (specialization node-kind
    (children broadcast-node cellular-node))
  (entity broadcast-node
    (children broadcast-node-mult-asp))
  (multiple-aspect broadcast-node-mult-asp
    (children element)
    (count 4)
    (coupling broadcast)
    (couple unsolved unsolved))
  (entity element
    (children element-dec))
  (aspect element-dec
    (children buffer processor)
    (couple element buffer in in)
    (couple element buffer passed passed)
    (couple element buffer unsolved unsolved)
    (couple buffer processor out in)
    (couple processor buffer solved ready)
    (couple buffer element unsolved unsolved)
    (couple buffer element interrupted interrupted)
    (couple processor element solved solved))
  (entity buffer
    (attribute acceptance 0.25)
    (attribute passing-time 1)
    (attribute most-hops 3))
  (entity processor
    (attribute mean-time 10))
  (entity cellular-node
    (attribute infl-origin ((0 1) (1 0) (0 -1) (-1 0)))
    (children cellular-node-mult-asp))
  (multiple-aspect cellular-node-mult-asp
    (children element)
    (count ((0 1) (0 1)))
    (coupling cellular)
    (couple unsolved unsolved))
)
