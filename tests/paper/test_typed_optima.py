"""The optima that chapters type out, so as to run on their own, are those of the benchmarks."""

import ast
import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
REFERENCE = json.loads((ROOT / "benchmarks/taillard_reference.json").read_bytes())


def optima_of(chapter):
    cells = json.loads((ROOT / f"nbs/paper/{chapter}.ipynb").read_bytes())["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    (source,) = [source for source in sources if "\noptima = " in source]
    return ast.literal_eval(ast.parse(source).body[0].value)


def test_the_bounds_are_measured_on_the_first_shop_of_each_size():
    assert optima_of("08_bounds") == {
        number: {rule: REFERENCE[rule][number - 1] for rule in ("no-wait", "no-idle")}
        for number in range(1, 121, 10)
    }


def test_the_heuristics_are_measured_on_the_first_ninety_shops():
    assert [optimum for row in optima_of("10_hybrids") for optimum in row] == REFERENCE["no-wait"][:90]
