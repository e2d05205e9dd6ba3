"""Evaluating many points in one call of a vectorized objective, and accounting for each."""

import ctypes
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from algorithms.steps.state.evaluation_counter import EvaluationCounter, account, callback
from functions import Problem
from functions.compiled.blocks import Row, Table
from functions.compiled.compiler import kernel
from functions.engine.instance import ROW


def attach_batcher(ledger: EvaluationCounter, problem: Problem) -> None:
    """Let `spend_rows` use the problem's `batch`."""
    width, settle = len(ledger.best_position), accountant()

    @cache
    def view(address: int, *shape: int) -> Any:
        memory = (ctypes.c_double * math.prod(shape)).from_address(address)
        return np.ctypeslib.as_array(memory).reshape(shape)

    def spend_batch() -> None:
        rows_at, values_at, count = ledger.batch.tolist()
        if not count:
            return
        rows, values = view(rows_at, count, width), view(values_at, count)
        wanted = np.flatnonzero(values == 0)[: ledger.budget - ledger.evaluations]
        values[:] = math.nan
        if len(wanted) and not ledger.instance.failed:
            assert problem.batch
            points = rows if len(wanted) == count else rows[wanted]
            found = problem.batch(points[:, : problem.dimensions])
            settle(ledger, points, found)
            values[wanted] = found

    ledger.batcher = callback(ledger, spend_batch)


def accountant() -> Callable[..., Any]:
    return kernel(
        _account_each, EvaluationCounter._numba_type_, numba.float64[:, ::1], ROW, narrow=True
    )


def _account_each(ledger: EvaluationCounter, rows: Table, values: Row) -> None:
    """Those after the one that meets `stop_error` do not count, as if never evaluated."""
    for i in range(len(rows)):
        if ledger.evaluations < ledger.budget:
            account(ledger, rows[i], values[i])
        else:
            values[i] = math.nan
