"""Expected running time (ERT), and the empirical distribution (ECDF) of running times."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.reading.running_times import TARGETS, Curve, recorded_times
from sweep.analysis.reading.study import Study
from sweep.judge.columns import FAILED, STOP_ERROR, STOPPED

EMPTY_ERT = "ert is left empty"
_SAME_TARGET = 1e-9
_MAX_STEPS = 1000


def expected_running_time(study: Study, codes: np.ndarray, target: float) -> pd.Series | None:
    """For each group, the evaluations spent short of the target over the trials that met it.

    None if no trial recorded targets. What is left empty is explained in the study's notes.
    """
    finished = ~study.rows[FAILED].to_numpy()
    rows, groups = study.rows[finished], codes[finished]
    k = int(np.abs(np.log(TARGETS) - np.log(np.clip(target, 1e-300, 1e300))).argmin())
    times = recorded_times(study.stores, rows, slice(k, k + 1))[:, 0]
    unrecorded = np.isnan(times)
    if unrecorded.all():
        return None
    if abs(target / TARGETS[k] - 1) > _SAME_TARGET:
        _note(study, f"{target:g} is not a recorded target; the nearest is {TARGETS[k]:.10g}")
        return pd.Series(np.nan, np.unique(codes))
    met = np.isfinite(times)
    stopped = ~met & rows[STOPPED].to_numpy()
    if stopped.any():
        reachable = TARGETS[targets_from(rows[STOP_ERROR][stopped].max())]
        remedy = f". Use --target {reachable[-1]:.10g}" if reachable.size else ""
        _note(study, f"stop_error ended some trials before they could reach {target:g}{remedy}")
    if (unrecorded & rows["optimum"].notna()).any():
        _note(study, "some trials recorded no targets")
    unmeasured = rows["optimum"].isna().to_numpy()
    spent = np.where(met, times, rows["evaluations"].to_numpy(dtype=float))
    columns = {"spent": spent, "met": met, "unknown": unrecorded | stopped | unmeasured}
    sums = pd.DataFrame(columns).groupby(groups).sum()
    return (sums["spent"] / sums["met"]).mask(sums["unknown"] > 0)


def targets_from(error: float) -> NDArray[np.bool_]:
    """Which TARGETS a trial that stops at this error can reach."""
    return error * (1 - _SAME_TARGET) <= TARGETS


def _note(study: Study, reason: str) -> None:
    if (note := f"{EMPTY_ERT}: {reason}.") not in study.notes:
        study.notes.append(note)


def fraction_reached(times: NDArray[np.float64], weights: NDArray[np.float64], end: int) -> Curve:
    """The steps of the ECDF up to `end` evaluations. Each line of `times` has a weight."""
    met = np.isfinite(times)
    gains = np.broadcast_to(weights[:, None] / times.shape[1], times.shape)[met]
    at, step = np.unique(np.append(times[met], [1, end]).astype(np.int64), return_inverse=True)
    fraction = np.bincount(step, np.append(gains, [0, 0])).cumsum()
    if len(at) <= _MAX_STEPS:
        return at, fraction
    kept = np.unique(at.searchsorted(np.geomspace(1, end, _MAX_STEPS)))
    return at[kept], fraction[kept]
