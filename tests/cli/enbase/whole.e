(entity-structure
  (version 1)
  (root whole)
  (entity whole
    (children whole-dec))
  (aspect whole-dec
    (children part))
  (entity part)
)
