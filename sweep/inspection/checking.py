"""`sweep.check`: test that an algorithm keeps the same contract as the built-in ones.

The checks run in a child process, so a crash or an endless loop is reported as a failed check.
"""

from __future__ import annotations

import json
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from algorithms import Algorithm
from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.steps.state.outcome import Outcome
from cluster import system
from functions.introspection import evaluate_conditions, has_njit
from sweep.errors import InputError, RunError
from sweep.grid.model import is_user_name
from sweep.optimize.configuration import configure
from sweep.usercode import find_code
from sweep.usercode.runtime.seeding import generators_in, seeded
from sweep.usercode.trial_context import run_with

if TYPE_CHECKING:
    from algorithms.engine.contract import Finding, Subject

CPU_SECONDS = 60
"""For each check of a compiled algorithm, compiling included."""

_CHILD = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from sweep.inspection.checking import _serve; _serve(sys.argv[2], float(sys.argv[3]))"
)


def check(algorithm: str | Callable[..., Any], **parameters: Any) -> list[Finding]:
    """Test an algorithm's determinism, budget, bounds and handling of awkward objectives.

    `algorithm` is a name as in a grid, or a function. `parameters` replace its defaults. Each
    finding has a `name`, whether it `passed`, and a `detail`. If the algorithm does not compile,
    or crashes, that is the last finding.
    """
    return check_and_advise(algorithm, parameters, try_decorator=False)[0]


def check_and_advise(
    algorithm: str | Callable[..., Any], parameters: dict[str, Any], try_decorator: bool = True
) -> tuple[list[Finding], str | None]:
    """The findings and, for a plain algorithm that passes, what `@numba.njit` would do for it."""
    from algorithms.engine.contract import CHECKS, Finding, each_finding

    records, exit_code = _run_in_child((algorithm, parameters, try_decorator))
    if not records:  # It cannot be sent to another process.
        return list(each_finding(_subject(algorithm, parameters))), None
    findings = [Finding(*each["finding"]) for each in records if "finding" in each]
    last = records[-1]
    if "refused" in last:
        raise InputError(last["refused"])
    if "decorating" in last:
        return findings, f"With @numba.njit it did not finish: {_describe_exit(exit_code)}"
    if "done" not in last:
        if len(records) == 1:
            raise RunError(f"the algorithm could not be loaded: {_describe_exit(exit_code)}")
        findings.append(
            Finding([*CHECKS, "the end"][len(findings)], False, _describe_exit(exit_code))
        )
    return findings, last.get("advice")


def _run_in_child(task: tuple[Any, ...]) -> tuple[list[dict[str, Any]], int]:
    """The child's records and exit code. There are no records if it did not get the algorithm."""
    import cloudpickle

    evaluate_conditions(task[0])
    try:
        request = cloudpickle.dumps(task)
    except Exception:
        return [], 0
    with tempfile.TemporaryDirectory(prefix="pso-sweep-") as folder:
        log = Path(folder, "findings")
        log.touch()
        arguments = json.dumps(list(map(str, sys.path))), str(log), str(CPU_SECONDS)
        command = [sys.executable, "-P", "-W", "ignore:Name clash", "-c", _CHILD, *arguments]
        exit_code = subprocess.run(command, input=request, check=False).returncode
        return [json.loads(line) for line in log.read_text().splitlines()], exit_code


def _serve(log: str, seconds: float) -> None:
    from algorithms.engine.contract import each_finding
    from algorithms.engine.decorator_advice import could_be_decorated, effect_of_decorator

    def write(**record: Any) -> None:
        with Path(log).open("a") as file:
            print(json.dumps(record), file=file)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        algorithm, parameters, try_decorator = pickle.load(sys.stdin.buffer)
    except Exception:
        return
    write(received=True)
    try:
        subject = _subject(algorithm, parameters)
    except InputError as error:
        return write(refused=str(error))
    write(loaded=True)

    def reset_time_limit(is_compiled: bool = _is_compiled(subject.algorithm)) -> None:
        if is_compiled and hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, seconds)  # its signal ends the process

    reset_time_limit()
    for finding in each_finding(subject):
        write(finding=finding)
        try_decorator &= finding.passed
        reset_time_limit()
    if try_decorator and could_be_decorated(subject):
        write(decorating=True)
        reset_time_limit(is_compiled=True)
        return write(done=True, advice=effect_of_decorator(subject))
    write(done=True)


def _is_compiled(algorithm: Algorithm) -> bool:
    function = getattr(algorithm, "function", None)
    return isinstance(algorithm, SwarmAlgorithm) or has_njit(function)


def _subject(algorithm: str | Callable[..., Any], parameters: dict[str, Any]) -> Subject:
    from algorithms.engine.contract import Subject

    declared = _with_defaults(algorithm, parameters)
    if callable(algorithm):
        return Subject(declared, partial(_run_seeded, algorithm))
    codes = [find_code(algorithm, Path.cwd())] if is_user_name(algorithm) else []
    return Subject(declared, partial(run_with, codes))


def _run_seeded(function: Callable[..., Any], seed: bytes, run: Callable[[], Outcome]) -> Outcome:
    """Seed the global generators, and those that a function from Python and its module hold."""
    held: Any = SimpleNamespace(**{**getattr(function, "__globals__", {}), "": function})
    with seeded(seed) as seeds:
        seeds.apply(generators_in({getattr(function, "__module__", ""): held}))
        return run()


def _with_defaults(algorithm: str | Callable[..., Any], parameters: dict[str, Any]) -> Algorithm:
    optimizer, params = configure(algorithm, parameters)
    values = optimizer.with_values(params)
    declared = tuple(
        replace(each, default=values[each.name]) if each.name in parameters else each
        for each in optimizer.parameters
    )
    return replace(optimizer, parameters=declared)


def _describe_exit(exit_code: int) -> str:
    if exit_code >= 0:  # On Windows, so is that of a crash.
        return f"the process {system.describe_exit(exit_code)[1]}"
    if exit_code == -signal.SIGPROF:
        return (
            f"still running after {CPU_SECONDS} s of CPU time. "
            "Does every loop end, and does the main one call next_iteration or the problem?"
        )
    return (
        f"the process crashed ({signal.strsignal(-exit_code)}). "
        "With NUMBA_DISABLE_JIT=1 the same code runs as plain Python, which may show where"
    )
