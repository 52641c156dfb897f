import math
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import devs_scheme as devs
import numpy
import pandas
import pytest

ENDLESS = '(close-port (open-output-file "begun")) (do () (#f))'


def wait_until(is_so):
    deadline = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def when_begun(action):
    threading.Thread(target=lambda: (wait_until(Path("begun").exists), Path("begun").unlink(), action())).start()


def process_id(scheme):
    return scheme.eval('(call-with-input-file "/proc/self/stat" read)')


@pytest.mark.parametrize(
    "value",
    [
        "",
        '") (exit',
        "12",
        "é\n\\\0",
        devs.Symbol("busy"),
        True,
        None,
        -(10**30),
        2.0,
        -math.inf,
        [[], [1]],
        {"symbol": "x"},
    ],
)
def test_a_value_comes_back_as_it_went(scheme, value):
    scheme.define("given", value)
    for back in scheme.eval("given"), scheme.call("values", value):
        assert (back, type(back)) == (value, type(value))


def test_scheme_sees_what_python_means(scheme):
    assert scheme.call("string?", "12") and scheme.call("symbol?", devs.Symbol("12"))
    assert scheme.call("nan?", math.nan) and math.isnan(scheme.eval("+nan.0"))
    assert scheme.call("append", numpy.array([1.5]), range(2), (numpy.int64(7), numpy.True_)) == [1.5, 0, 1, 7, True]
    assert scheme.call("column", pandas.DataFrame({"Lost Calls": [3, None]}), "Lost Calls") == [3, False]
    pairs = scheme.eval("'((a . 1) (b . 2))")
    assert dict(pairs) == {"a": 1, "b": 2} and scheme.call("assq", devs.Symbol("b"), pairs) == ("b", 2)
    with pytest.raises(TypeError, match="of type object"):
        scheme.define("x", object())


def test_output_and_warnings_are_pythons(scheme, capsys):
    with pytest.warns(devs.ModelWarning, match="nan"):
        scheme.eval('(display "hello") (tally! (make-tally) +nan.0)')
    assert capsys.readouterr().out == "hello"


@pytest.mark.parametrize(
    "code, message",
    [("(car 1)", "expected a pair"), ("(exit)", "the session goes on"), ("(read)", "no standard input")],
)
def test_the_session_outlives_an_error(scheme, code, message):
    scheme.define("kept", 1)
    with pytest.raises(devs.Error, match=message):
        scheme.eval(code)
    assert scheme.eval("kept") == 1


def test_a_value_that_is_too_deep_is_refused(scheme):
    nested = []
    for _ in range(200):
        nested = [nested]
    with pytest.raises(devs.Error, match="recursion limit"):
        scheme.call("length", nested)
    assert scheme.eval("1") == 1


@pytest.mark.parametrize("code", [ENDLESS, ENDLESS.replace("(#f)", '(#f) (display "")')])
def test_ctrl_c_ends_the_run_and_not_the_session(scheme, code):
    scheme.define("kept", 1)
    for _ in range(3):
        when_begun(lambda: os.kill(os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            scheme.eval(code)
        assert scheme.eval("kept") == 1


def test_a_child_that_dies_is_an_error(scheme):
    child = process_id(scheme)
    when_begun(lambda: os.kill(child, signal.SIGKILL))
    for _ in range(2):
        with pytest.raises(devs.Error, match="ended by signal 9"):
            scheme.eval(ENDLESS)


def test_options_and_closing():
    with pytest.raises(devs.Error, match="unexpected argument '--sed"):
        devs.Session(sed=1)
    with devs.Session(set={"name": "12"}, results="r.json") as scheme:
        scheme.eval("(record 'name (parameter 'name 0))")
    assert '"name": "12"' in Path("r.json").read_text()
    with pytest.raises(devs.Error, match="closed"):
        scheme.eval("1")


def test_a_session_outlives_the_thread_that_made_it():
    made = []
    thread = threading.Thread(target=lambda: made.append(devs.Session()))
    thread.start()
    thread.join()
    with made[0] as scheme:
        assert scheme.eval("(+ 1 2)") == 3


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("call", ["Session().load('s.scm')", "run('s.scm')", "sweep('s.scm')"])
def test_no_child_outlives_a_killed_parent(call):
    own_id = '(call-with-input-file "/proc/self/stat" read)'
    Path("s.scm").write_text(f'(call-with-output-file "id" (lambda (file) (write {own_id} file))) {ENDLESS}')
    with subprocess.Popen([sys.executable, "-c", f"import devs_scheme; devs_scheme.{call}"]) as parent:
        wait_until(Path("begun").exists)
        parent.kill()
    wait_until(lambda: not is_alive(Path("id").read_text()))
