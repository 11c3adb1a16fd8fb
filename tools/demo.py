"""Reproduce the paper's two examples, solve a benchmark shop, and save the Gantt charts in out/."""

import matplotlib

import flowshop_nb as fs
from flowshop_nb.charts.gantt import draw_gantts
from project import ROOT

# A row per job.
EXAMPLES = {
    "no-wait": [[1, 1, 5], [2, 2, 2], [3, 3, 1]],
    "no-idle": [[1, 2, 4], [3, 2, 2], [3, 2, 1]],
}


def save_charts(plans: list[fs.Schedule], name: str) -> None:
    """Check the schedules, and draw them one above the other on the same time axis."""
    for plan in plans:
        plan.check()
    (ROOT / "out").mkdir(exist_ok=True)
    draw_gantts(plans).savefig(ROOT / "out" / name, dpi=130)
    print(f"  Charts: out/{name}\n")


def show_example(number: int, rule: str) -> None:
    times = [list(job) for job in EXAMPLES[rule]]
    before = fs.schedule(fs.Instance.from_jobs(times), rule)
    times[1][1] += 1
    after = fs.schedule(fs.Instance.from_jobs(times), rule)
    print(f"Example {number}, {rule}: three jobs on three machines")
    print(f"  The makespan is {before.makespan}.")
    print(f"  Slow J2 on M2 from {before.shop.p[1, 1]} to {after.shop.p[1, 1]}, and it is {after.makespan}.")
    save_charts([before, after], f"example_{number}.png")


def show_benchmark() -> None:
    shop = fs.taillard(1)
    print(f"Taillard's ta001: {shop.n_jobs} jobs on {shop.n_machines} machines", flush=True)
    plans = []
    for rule in ("no-wait", "no-idle"):
        best = fs.solve(shop, rule, time_limit=10)
        status = "proven optimal" if best.optimal else f"not proven (lower bound {best.lower_bound})"
        print(f"  {rule}: {fs.makespan(shop, rule)} in the given order, {best.makespan} at best, {status}")
        print("   ", *(shop.job_names[j] for j in best.order), flush=True)
        plans.append(best.schedule)
    save_charts(plans, "ta001.png")


def main() -> None:
    matplotlib.use("Agg")  # files only: no display is needed
    for number, rule in enumerate(EXAMPLES, 1):
        show_example(number, rule)
    show_benchmark()
    print("Next, `make lab` opens the tutorial.")


if __name__ == "__main__":
    main()
