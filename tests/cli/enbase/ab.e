(entity-structure
  (version 1)
  (root ab)
  (entity ab)
)
