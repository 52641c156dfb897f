;;; Ready models

;;> A generator, an acceptor and a transducer. It sends jobs on `out`, takes them back on `in` or on `lost`, and in the
;;> end sends the findings on `result`.
(define-coupled experimental-frame
  (inports in lost)
  (outports out result)
  (components (generator (ready-model 'generator)) (acceptor (ready-model 'acceptor)) (transducer (ready-model 'transducer)))
  (couple (generator out) (experimental-frame out))
  (couple (generator out) (transducer arrived))
  (couple (experimental-frame in) (transducer solved))
  (couple (experimental-frame in) (acceptor in))
  (couple (experimental-frame lost) (transducer lost))
  (couple (acceptor stop) (generator stop))
  (couple (acceptor stop) (transducer stop))
  (couple (transducer out) (experimental-frame result))
  (priority transducer acceptor generator))
