(entity-structure
  (version 1)
  (root farm)
  (entity farm
    (children dec))
  (aspect dec
    (children part))
  (entity part)
)
