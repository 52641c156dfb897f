(entity-structure
  (version 1)
  (root part)
  (entity part)
)
