(define-library (bad pong) (import (bad ping)))
