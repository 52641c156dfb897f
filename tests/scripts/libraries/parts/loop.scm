(include "loop.scm")
