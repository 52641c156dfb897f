(define-library (bad ping) (import (bad pong)))
