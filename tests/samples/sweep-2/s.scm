(record 'y (+ (parameter 'x 0) (random-real)))
