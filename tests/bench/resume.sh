#!/bin/sh
# resume.sh DEVS FILE STEPS: saves a million cells after so many steps, and resumes them in a new process.
# Only the pipe waits for the first process, so that its memory does not count as this one's.
("$1" run kernels.scm --quiet --set "steps=$3" --set "save=\"$2\"" &) | cat >/dev/null
exec "$1" run kernels.scm --set steps=0 --set "resume=\"$2\""
