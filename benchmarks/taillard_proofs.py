"""Prove the no-wait and no-idle optima of Taillard's 120 shops, and save the times."""

import csv
import json
import sys
from pathlib import Path

import flowshop_nb as fs

HERE = Path(__file__).parent
REFERENCE = json.loads((HERE / "taillard_reference.json").read_text())


def main() -> None:
    rows = []
    for rule in ("no-wait", "no-idle"):
        fs.solve(fs.taillard(22), rule)  # compiles the kernels, or loads them
        for number, reference in enumerate(REFERENCE[rule], 1):
            shop = fs.taillard(number)
            best = fs.solve(shop, rule, time_limit=120)
            if not best.optimal or best.makespan != reference:
                sys.exit(f"{shop.name}: expected a proof of {reference}, got {best}")
            rows.append((shop.name, rule, best.makespan, round(best.runtime, 4)))
        print(f"{rule}: all 120 proven in {sum(row[-1] for row in rows[-120:]):.1f} s")
    with (HERE / "results/taillard_proofs.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("instance", "rule", "optimum", "seconds"), *rows])


if __name__ == "__main__":
    main()
