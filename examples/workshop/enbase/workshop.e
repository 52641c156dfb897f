(entity-structure
  (version 1)
  (root workshop)
  (entity workshop
    (children workshop-dec))
  (aspect workshop-dec
    (children orders queue lathe)
    (couple orders queue out in)
    (couple queue lathe out in)
    (couple lathe queue done ready)
    (couple lathe workshop done done))
  (entity orders)
  (entity queue
    (children queue-kind))
  (specialization queue-kind
    (children oldest-first shortest-first))
  (entity oldest-first)
  (entity shortest-first
    (attribute cost 2))
  (entity lathe
    (children lathe-kind))
  (specialization lathe-kind
    (children lathe&manual lathe&cnc))
  (entity lathe&manual
    (attribute speed 1)
    (attribute cost 3))
  (entity lathe&cnc
    (attribute speed 2)
    (attribute cost 9))
  (constraint (<= (total cost) 10))
)
