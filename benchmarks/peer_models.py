"""One run of one solver, in a process of its own. peers.py sends the task as JSON, and reads the answer back.

The peers and flowshop_nb are installed in different environments, so each function imports its own solver.
"""

import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from itertools import pairwise, permutations
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from pyjobshop.solvers.ortools import CPModel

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


# PyJobShop's name for the weight of each objective.
WEIGHTS = {
    "makespan": "weight_makespan",
    "flow-time": "weight_total_flow_time",
    "tardiness": "weight_total_tardiness",
    "late-jobs": "weight_tardy_jobs",
    "max-tardiness": "weight_max_tardiness",
}


def pyjobshop_model(
    p: np.ndarray,
    rule: str,
    objective: str = "makespan",
    jobs: list[dict[str, int]] | None = None,
    changeover: list[list[list[int]]] | None = None,
    waits: list[tuple[int, int]] | None = None,
) -> "CPModel":
    """`jobs` holds the arguments of `add_job`, and `waits` the least and most wait on each link."""
    from pyjobshop import Model
    from pyjobshop.solvers.ortools import CPModel

    model, (m, n) = Model(), p.shape
    machines = [model.add_machine(no_idle=rule == "no-idle") for _ in p]
    rigid = rule in ("no-wait", "blocking")
    for times, data in zip(p.T.tolist(), jobs or [{}] * n, strict=True):
        job = model.add_job(**data)
        # A blocked job's task lasts until the next one starts.
        tasks = [model.add_task(job, allow_idle=rule == "blocking" and i < m - 1) for i in range(m)]
        for task, machine, duration in zip(tasks, machines, times, strict=True):
            model.add_mode(task, machine, duration)
        for i, (earlier, later) in enumerate(pairwise(tasks)):
            if waits:
                model.add_end_before_start(earlier, later, waits[i][0])
                model.add_start_before_end(later, earlier, -waits[i][1])
            else:
                (model.add_end_at_start if rigid else model.add_end_before_start)(earlier, later)
    for i, table in enumerate(changeover or []):
        tasks = model.tasks[i::m]
        for j, k in permutations(range(n), 2):
            model.add_setup_time(machines[i], tasks[j], tasks[k], table[j][k])
    # With positive times the rigid rules allow no overtaking, so they are spared this costly constraint.
    # Changeovers need each machine's sequence anyway, and it then makes the sequences one.
    if changeover or not rigid:
        for pair in pairwise(machines):
            model.add_same_sequence(*pair)
    model.set_objective(**{WEIGHTS[objective]: 1})
    return CPModel(model.data())


def hint_order(built: "CPModel", order: list[int], m: int) -> None:
    """Give CP-SAT the value of every variable under a first order.

    The `initial_solution` of PyJobShop 0.0.9 hints an arc to every later task, which no circuit can satisfy.
    """
    from ortools.sat.python import cp_model

    fixed, solver = built.model.clone(), cp_model.CpSolver()
    for i in range(m):
        tasks, sequence = [j * m + i for j in order], built.variables.sequence_vars[i]
        for j, k in pairwise(tasks):
            fixed.add(built.variables.task_vars[j].end <= built.variables.task_vars[k].start)
            if sequence.is_active:
                fixed.add(sequence.arcs[j, k] == 1)
    solver.parameters.num_workers = 1
    if solver.solve(fixed) != cp_model.OPTIMAL:
        sys.exit("PyJobShop's model has no schedule for the first order.")
    for index, value in enumerate(solver.response_proto.solution):
        built.model.add_hint(built.model.get_int_var_from_proto_index(index), value)


def pyjobshop(p: np.ndarray, rule: str, deadline: float, workers: int) -> Answer:
    # These are the two steps of Model.solve, taken apart so that the limit can cover both.
    return solve_built(pyjobshop_model(p, rule), p, rule, deadline, workers)


# With its defaults, CP-SAT spent the whole of a short limit in presolve, on lines of 50 jobs.
LIGHT_PRESOLVE = {"max_presolve_iterations": 1, "cp_model_probing_level": 0, "symmetry_level": 0}


def solve_built(
    built: "CPModel", p: np.ndarray, rule: str, deadline: float, workers: int, **settings: int
) -> Answer:
    from pyjobshop import SolveStatus

    result = built.solve(left_until(deadline), num_workers=workers, **settings)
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


def main(
    solver: str, p: list[list[int]], rule: str, limit: float, workers: int, line: dict | None = None
) -> None:
    solve, module = SOLVERS[solver]
    import_module(module)
    if line:  # on real lines, PyJobShop's model is ready before its clock starts
        first_order = line.pop("first_order")
        built = pyjobshop_model(np.array(p), rule, **line)
        if first_order:
            hint_order(built, first_order, len(p))
        solve = partial(solve_built, built, **LIGHT_PRESOLVE)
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
