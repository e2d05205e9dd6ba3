"""The rank of the chosen setting among DS-PSO's 441, for a tenth of the full grid's trials.

    python -m benchmarks.tuning.chosen_rank FOLDER

FOLDER keeps 250 real trials of every configuration. Each of 20 seeds deals 50 of them to the
tuner and to the other ways of choosing, and the choices are judged on the other 200. Exits with 1
if a target is missed.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from benchmarks.tuning.table import GRID, table
from benchmarks.tuning.trials import mean_ranks, tuned
from sweep.grid import load_grid
from sweep.grid.loading import load_space
from sweep.tuning.race import Request, Values

SEEDS = range(20)
TOP = 0.03


def chosen_ranks(errors: NDArray[np.float64], seed: int) -> dict[str, float]:
    grid = load_grid(GRID)
    row = {pairing.algorithm.key: index for index, pairing in enumerate(grid.pairings)}
    dealt = errors[..., np.random.RandomState(seed).permutation(errors.shape[2])]
    seen, unseen = dealt[..., : grid.trials], dealt[..., grid.trials :]

    def replay(requests: Sequence[Request]) -> list[Values]:
        return [seen[row[setting.key]][:, trials] for setting, trials in requests]

    budget = grid.trial_count // 10
    chosen = {
        "sweep tune": row[tuned(load_space(GRID, {"seed": seed}), budget, replay).key],
        "plain halving": _halving(seen, budget),
        "equal allocation": mean_ranks(seen[..., : grid.trials // 10].mean(axis=2)).argmin(),
        "the full grid": mean_ranks(seen.mean(axis=2)).argmin(),
    }
    rank = stats.rankdata(mean_ranks(unseen.mean(axis=2)))
    return {way: rank[index] for way, index in chosen.items()}


def _halving(errors: NDArray[np.float64], budget: int) -> int:
    """Successive halving, each result scored against the first round's on its function."""
    settings, functions, most = errors.shape
    first = np.sort(errors[..., 0], axis=0)
    scores = np.mean([first[:, f].searchsorted(errors[:, f]) for f in range(functions)], axis=0)
    alive, replicates, left = np.arange(settings), 0, budget // functions
    for rounds in range(7, 0, -1):
        more = min(max(1, left // rounds // len(alive)), most - replicates)
        replicates, left = replicates + more, left - more * len(alive)
        alive = alive[scores[alive, :replicates].mean(axis=1).argsort()][: -(-len(alive) // 2)]
    return int(alive[0])


def main(folder: Path) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    errors = table(folder)
    runs = [chosen_ranks(errors, seed) for seed in SEEDS]
    median = {}
    print(f"{'rank of ' + str(len(errors)):16}median   mean  worst")
    for way in runs[0]:
        each = [run[way] for run in runs]
        median[way] = np.median(each)
        print(f"{way:16}{median[way]:6.1f} {np.mean(each):6.1f} {max(each):6.1f}")
    enough = max(TOP * len(errors), median["the full grid"])
    return bool(
        median["sweep tune"] <= enough and median["sweep tune"] < median["equal allocation"]
    )


if __name__ == "__main__":
    sys.exit(0 if main(Path(sys.argv[1])) else 1)
