(define size (parameter 'size 1))
(record 'draw (* size (random 1000)))
(record 'offset (call-with-input-file "offset.txt" read))
