"""The tool that runs the notebooks, several at a time."""

import sys

import nbformat
import pytest

from notebooks import run


@pytest.mark.skipif(sys.platform == "win32", reason="kernels have only ports there")
def test_a_kernel_takes_no_port_that_another_could_pick(tmp_path):
    source = "import ipykernel\nprint(ipykernel.get_connection_info(unpack=True)['transport'])"
    path = tmp_path / "transport.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), path)
    assert run(path, save=True) is None
    assert nbformat.read(path, as_version=4).cells[0].outputs[0].text == "ipc\n"
