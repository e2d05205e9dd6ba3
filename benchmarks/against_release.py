"""The cost of an evaluation here, beside its cost in a checkout of an earlier release.

    git worktree add ../release COMMIT
    python -m benchmarks.against_release ../release [GROUP ...]

A process for each tree runs the same trials in turns. Each figure is the median ratio of
neighbouring CPU times. Exits with 1 if a group has lost more than its allowance.
"""

import statistics
import subprocess
import sys
from pathlib import Path

REPEATS = 21
FUNCTIONS = ("sphere", "rosenbrock", "rastrigin", "ackley", "griewank")
GROUPS = {
    "compiled": (
        1.03,
        [f"{a} {f} {n}" for a in ("s-pso", "ds-pso") for f in FUNCTIONS for n in (10, 30)],
    ),
    "Python objective": (1.05, ["s-pso python 10", "s-pso python 30", "s-pso trial 30"]),
}
RIVALS = ("clpso", "bare-bones", "spso-2011", "cma-es", "de", "l-shade")
CORRECTED = ("bare-bones cec2017-f5 30", "spso-2011 unequal 10", "cma-es unequal 10")
"""Cases whose results differ on purpose."""
GROUPS["rivals"] = 1.05, [*(f"{a} rastrigin {n}" for a in RIVALS for n in (10, 30)), *CORRECTED]

# It uses only what every release has, but for the rivals.
_SERVER = """
import sys, time
import sweep
from algorithms import ALGORITHMS
from functions import FUNCTIONS
from sweep.grid import Record, load_grid
from sweep.run.worker import run_trial

for line in sys.stdin:
    name, function, n = line.split()
    if function == "python":
        start = time.thread_time()
        best = sweep.minimize(lambda x: x @ x, [(-5, 5)] * int(n), name, iterations=300, seed=1).fun
    elif function == "trial":  # With all that a sweep does around each of a user's trials.
        block = {"name": "examples/curve_fitting/growth.py:misfit", "lower": [0] * 3, "upper": 1}
        algorithms = {"name": name, "swarm_size": int(n), "iterations": 100}
        (each,) = load_grid({"algorithms": algorithms, "functions": block}).configurations()
        start = time.thread_time()
        best = run_trial(each, 0, Record()).best_value
    elif function == "unequal" or "-" in function:  # Only the second release has these.
        import numba, numpy
        from functions.engine.external import external_problem
        from functions.registry import SUITE_FUNCTIONS
        if function == "unequal":
            bowl = globals().get("bowl") or numba.njit(lambda x: (x * x - numpy.cos(x)).sum())
            upper = numpy.geomspace(0.1, 1000, int(n))
            problem = external_problem(bowl, -upper, upper)
        else:
            problem = SUITE_FUNCTIONS[function].build({"dimensions": int(n)})
        algorithm, start = ALGORITHMS[name], time.thread_time()
        params = algorithm.complete({"max_evaluations": 100_000})
        best = algorithm.run(problem, params, b"").best_value
    else:
        algorithm, declared = ALGORITHMS[name], FUNCTIONS[function]
        problem = declared.build(declared.complete({"dimensions": int(n), "shift": 1}), b"", b"")
        start = time.thread_time()
        best = algorithm.run(problem, algorithm.complete({"iterations": 2000}), b"").best_value
    print(time.thread_time() - start, best.hex(), flush=True)
"""


def serve(tree: Path) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", _SERVER]
    return subprocess.Popen(
        command, cwd=tree, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def ask(server: subprocess.Popen[str], case: str) -> tuple[float, str]:
    assert server.stdin and server.stdout
    print(case, file=server.stdin, flush=True)
    seconds, bits = server.stdout.readline().split()
    return float(seconds), bits


def ratio(ours: subprocess.Popen[str], theirs: subprocess.Popen[str], case: str) -> float:
    if ask(ours, case)[1] != ask(theirs, case)[1] and case not in CORRECTED:
        sys.exit(f"{case}: the two trees give different results")
    turns = [[ask(each, case)[0] for each in (ours, theirs, theirs, ours)] for _ in range(REPEATS)]
    return statistics.median((a + d) / (b + c) for a, b, c, d in turns)


def main(release: str, *groups: str) -> int:
    slower = False
    with serve(Path(__file__).parents[1]) as ours, serve(Path(release)) as theirs:
        for group in groups or GROUPS:
            allowed, cases = GROUPS[group]
            ratios = [ratio(ours, theirs, case) for case in cases]
            for case, each in zip(cases, ratios, strict=True):
                print(f"  {case:24} {each:.3f}")
            mean = statistics.geometric_mean(ratios)
            print(f"{group}: {mean:.3f} of the release's cost; allowed {allowed}", flush=True)
            slower |= mean > allowed
    return int(slower)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) >= 2 else __doc__)
