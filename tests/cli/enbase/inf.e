(entity-structure
  (version 1)
  (root inf)
  (entity inf
    (children inf-dec))
  (aspect inf-dec
    (children part))
  (entity part)
)
