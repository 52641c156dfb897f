(entity-structure
  (version 2)
  (root line)
  (entity line
    (children line-dec))
  (aspect line-dec
    (children
      supply
      saw
      lathe
      mill
      drill
      welder
      grinder
      washer
      painter
      tester
      packer
      shipping)
    (couple supply saw out in)
    (couple saw lathe out in)
    (couple lathe mill out in)
    (couple mill drill out in)
    (couple drill welder out in)
    (couple welder grinder out in)
    (couple grinder washer out in)
    (couple washer painter out in)
    (couple painter tester out in)
    (couple tester packer out in)
    (couple packer shipping out in))
  (entity supply
    (attribute mean-gap 1)
    (attribute closing 2400))
  (entity saw
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children saw-kind))
  (specialization saw-kind
    (children saw&manual saw&cnc))
  (entity saw&manual
    (attribute service 1.8)
    (attribute price 6))
  (entity saw&cnc
    (attribute service 0.8)
    (attribute price 15))
  (entity lathe
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children lathe-kind))
  (specialization lathe-kind
    (children lathe&manual lathe&cnc))
  (entity lathe&manual
    (attribute service 2.2)
    (attribute price 8))
  (entity lathe&cnc
    (attribute service 0.9)
    (attribute price 22))
  (entity mill
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children mill-kind))
  (specialization mill-kind
    (children mill&manual mill&cnc))
  (entity mill&manual
    (attribute service 2.5)
    (attribute price 10))
  (entity mill&cnc
    (attribute service 1.1)
    (attribute price 25))
  (entity drill
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children drill-kind))
  (specialization drill-kind
    (children drill&bench drill&gang))
  (entity drill&bench
    (attribute service 1.2)
    (attribute price 4))
  (entity drill&gang
    (attribute service 0.5)
    (attribute price 11))
  (entity welder
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children welder-kind))
  (specialization welder-kind
    (children welder&hand welder&robot))
  (entity welder&hand
    (attribute service 2)
    (attribute price 7))
  (entity welder&robot
    (attribute service 0.7)
    (attribute price 24))
  (entity grinder
    (model station)
    (attribute service 1.3)
    (attribute price 9)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room)))
  (entity washer
    (model station)
    (attribute service 0.6)
    (attribute price 5)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room)))
  (entity painter
    (model station)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room))
    (children painter-kind))
  (specialization painter-kind
    (children painter&hand painter&robot))
  (entity painter&hand
    (attribute service 1.6)
    (attribute price 5))
  (entity painter&robot
    (attribute service 0.6)
    (attribute price 18))
  (entity tester
    (model station)
    (attribute service 0.9)
    (attribute price 12)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room)))
  (entity packer
    (model station)
    (attribute service 0.7)
    (attribute price 3)
    (one-of servers 1 2 3)
    (one-of room 0 2 5 10)
    (computed cost (+ (* price servers) room)))
  (entity shipping
    (attribute opening 120)
    (computed closing (value supply closing)))
  (constraint (<= (total cost) 240))
)
