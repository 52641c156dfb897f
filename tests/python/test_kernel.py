from pathlib import Path

import jupyter_kernel_test
import nbclient
import nbformat
import pytest

NOTEBOOKS = Path(__file__).parents[2] / "docs/notebooks"


class TestKernel(jupyter_kernel_test.KernelTests):
    kernel_name = "devs"
    language_name = "scheme"
    file_extension = ".scm"
    code_hello_world = '(display "hello, world")'
    code_stderr = '(display "oh" (current-error-port))'
    completion_samples = ({"text": "(stat-qua", "matches": {"stat-quantile"}}, {"text": ",ag", "matches": {"agenda"}})
    complete_code_samples = ("(+ 1 2)", ",step")
    incomplete_code_samples = ("(+ 1", '"text')
    code_generate_error = "(car 1)"
    code_execute_result = ({"code": "(+ 1 2)", "result": "3"},)
    code_inspect_sample = "(stat-quantile (list 1) 0.5"

    def test_output_streams_and_an_interrupt_keeps_the_definitions(self):
        self.flush_channels()
        self.kc.execute('(define kept 7) (display "begun") (do () (#f))')
        while (message := self.kc.get_iopub_msg(timeout=60))["msg_type"] != "stream":
            pass
        assert message["content"]["text"] == "begun"
        self.km.interrupt_kernel()
        assert self.kc.get_shell_msg(timeout=60)["content"]["evalue"] == "interrupted"
        self.flush_channels()
        _, messages = self.execute_helper("kept")
        assert messages[-1]["content"]["data"]["text/plain"] == "7"


@pytest.mark.parametrize(
    "name, expected",
    [
        ("study", ["<svg", "<svg", 'class="dataframe"', "is pumps = 3,"]),
        ("model", ["<svg", "garage", "<svg", "<table", "<iframe"]),
    ],
)
def test_a_notebook_shows_its_pictures_and_tables(name, expected):
    notebook = nbclient.execute(nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4), timeout=300)
    shown = [str(cell.outputs) for cell in notebook.cells if cell.cell_type == "code"][-len(expected) :]
    for part, outputs in zip(expected, shown, strict=True):
        assert part in outputs
