(load-from model-base_directory oldest-first.scm)

(send oldest-first make-new 'shortest-first)
(send shortest-first set-sv 'arrange (lambda (jobs) (sort jobs (lambda (a b) (< (cadr a) (cadr b))))))
