"""One run of one solver, in a process of its own. peers.py sends the task as JSON, and reads the answer back.

The peers and flowshop_nb are installed in different environments, so each function imports its own solver.
"""

import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import pairwise

import numpy as np

Answer = dict[str, object]


def delays(p: np.ndarray) -> list[list[int]]:
    """The no-wait shop as a travelling salesman's map. City 0 is a dummy job, and city j + 1 is job j."""
    times = np.pad(p, ((0, 0), (1, 0)))
    ends = times.cumsum(axis=0)
    distances = (ends[:, :, None] - (ends - times)[:, None, :]).max(axis=0)
    np.fill_diagonal(distances, 0)
    return distances.tolist()


def left_until(deadline: float) -> float:
    return max(deadline - time.perf_counter(), 0)


def cp_sat(p: np.ndarray, rule: str, deadline: float, workers: int) -> Answer:
    from ortools.sat.python import cp_model

    distances, model = delays(p), cp_model.CpModel()
    cities = range(len(distances))
    arcs = {(j, k): model.new_bool_var("") for j in cities for k in cities if j != k}
    model.add_circuit([(j, k, used) for (j, k), used in arcs.items()])
    model.minimize(cp_model.LinearExpr.weighted_sum(list(arcs.values()), [distances[j][k] for j, k in arcs]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    # The fullest LP and no presolve: these proved ta051 and ta071 several times sooner than the defaults.
    solver.parameters.subsolvers.append("max_lp")
    solver.parameters.cp_model_presolve = False
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.symmetry_level = 0
    solver.parameters.max_time_in_seconds = left_until(deadline)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return {}
    following = {j: k for (j, k), used in arcs.items() if solver.value(used)}
    order, city = [], 0
    while city := following[city]:
        order.append(city - 1)
    return {
        "order": order,
        "reported": round(solver.objective_value),
        "lower_bound": round(solver.best_objective_bound),
    }


def lkh(p: np.ndarray, rule: str, deadline: float, workers: int) -> Answer:
    """One LKH search on each core, restarting until time is up.

    elkai's `solve_tsp` takes neither a time limit nor a seed, so this passes them to the function behind it.
    """
    from elkai._elkai import solve_problem

    distances = delays(p)
    problem = (
        f"TYPE : ATSP\nDIMENSION : {len(distances)}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    ) + "".join(" ".join(map(str, row)) + "\n" for row in distances)
    common = f"PROBLEM_FILE = :stdin:\nRUNS = 1000000\nTOTAL_TIME_LIMIT = {left_until(deadline):.3f}\n"
    # LKH adds one to its seed at each restart, so these are far apart.
    settings = [f"{common}SEED = {1 + 1_000_000 * worker}\n" for worker in range(workers)]
    with ProcessPoolExecutor(workers) as pool:
        found = pool.map(solve_problem, settings, [problem] * workers)
    tours = [[city - 1 for city in tour] for tour in found if tour]  # empty if time ran out in the set-up
    if not tours:
        return {}
    length, tour = min((sum(distances[j][k] for j, k in pairwise([*tour, tour[0]])), tour) for tour in tours)
    dummy = tour.index(0)
    return {"order": [city - 1 for city in tour[dummy + 1 :] + tour[:dummy]], "reported": length}


def pyjobshop(p: np.ndarray, rule: str, deadline: float, workers: int) -> Answer:
    from pyjobshop import Model, SolveStatus
    from pyjobshop.solvers.ortools import CPModel

    model = Model()
    machines = [model.add_machine(no_idle=rule == "no-idle") for _ in p]
    link = model.add_end_before_start if rule == "no-idle" else model.add_end_at_start
    for times in p.T.tolist():
        job = model.add_job()
        # A blocked job's task lasts until the next one starts.
        tasks = [model.add_task(job, allow_idle=rule == "blocking" and i < len(p) - 1) for i in range(len(p))]
        for task, machine, duration in zip(tasks, machines, times, strict=True):
            model.add_mode(task, machine, duration)
        for pair in pairwise(tasks):
            link(*pair)
    # With positive times the other two rules allow no overtaking, so they are spared this costly constraint.
    if rule == "no-idle":
        for pair in pairwise(machines):
            model.add_same_sequence(*pair)
    # These are the two steps of Model.solve, taken apart so that the limit can cover both.
    built = CPModel(model.data())
    result = built.solve(left_until(deadline), num_workers=workers)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return {}
    order = np.argsort([task.start for task in result.best.tasks[:: len(p)]]).tolist()
    return {"order": order, "reported": round(result.objective), "lower_bound": round(result.lower_bound)}


def flowshop_nb(p: np.ndarray, rule: str, deadline: float, workers: int) -> Answer:
    import flowshop_nb as fs

    best = fs.solve(fs.Instance(p), rule, time_limit=left_until(deadline), workers=workers, progress=False)
    return {"order": best.order, "reported": best.makespan, "lower_bound": best.lower_bound}


# Each solver's function, and the module to import before its clock starts.
SOLVERS = {
    "flowshop_nb": (flowshop_nb, "flowshop_nb"),
    "CP-SAT": (cp_sat, "ortools.sat.python.cp_model"),
    "LKH": (lkh, "elkai"),
    "PyJobShop": (pyjobshop, "pyjobshop.solvers.ortools"),
}


def main(solver: str, p: list[list[int]], rule: str, limit: float, workers: int) -> None:
    solve, module = SOLVERS[solver]
    import_module(module)
    print("ready", flush=True)

    def timed() -> Answer:
        started = time.perf_counter()
        answer = solve(np.array(p), rule, started + limit, workers)
        return answer | {"seconds": round(time.perf_counter() - started, 4)}

    answer = first = timed()
    answered_at = time.time()  # a clock that the parent process shares
    # Our first call runs uncompiled, or loads the kernels. A proof is timed again with them loaded;
    # a run out of time stands as it is.
    if solver == "flowshop_nb" and first["lower_bound"] == first["reported"]:
        solve(np.random.default_rng(0).integers(1, 100, (20, 200)), rule, time.perf_counter() + 5, workers)
        answer = timed()
    print(json.dumps(answer | {"cold_seconds": first["seconds"], "answered_at": answered_at}))


if __name__ == "__main__":
    main(**json.loads(sys.stdin.readline()))
