"""Random small studies, really launched and stored, whose trials end as their seed dictates.

Results are multiples of a power of two, so that adding a constant is exact.
"""

import math
import random
from contextlib import suppress
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest import mock

import numpy as np

import sweep
from sweep.grid import trial_id
from sweep.run import worker
from sweep.run.trial import TrialResult

MODEL = "def f(x, k=0, instance=0):\n    return {}\n\n\ndef g(x):\n    return 0\n"
STOP_ERRORS = (2**-8, 2**-12)


class Trial(SimpleNamespace):
    """What really happened in a trial, as the script saw it."""


@dataclass
class Plan:
    """A study before it is run. Each contender belongs to the first launch or to the second."""

    seed: int
    problems: list[dict]
    contenders: list[dict]
    trials: int
    edited: bool
    raced: bool
    two_directories: bool
    options: dict
    constant: float = 0.0
    labels: dict = field(default_factory=dict)


def draw(seed):
    rng = random.Random(seed)

    def sometimes(chance):
        return rng.random() < chance

    with_stops, two_launches, with_instances = sometimes(0.35), sometimes(0.5), sometimes(0.25)
    problems = [
        {
            "k": k,
            "maximize": sometimes(0.4),
            "constrained": sometimes(0.3),
            "optimum": rng.choice([-100.0, 0.0, 1000.0]),
            "stated_in": [0, 1] if with_stops else rng.choice([[], [0], [1], [0, 1]]),
        }
        for k in range(rng.randint(1, 3))
    ]
    contenders = [
        {
            "label": label,
            "sizes": [10 * number + 10 + n for n in range(rng.choice([1, 1, 2]))],
            "budget": 400 if sometimes(0.2) else 100,
            "stop_error": rng.choice([*STOP_ERRORS[:1] * 4, *STOP_ERRORS, None])
            if with_stops
            else None,
            "launch": int(two_launches and number > 0 and sometimes(0.7)),
            "instances": rng.choice([[1, 2], [1, 2], [2, 3]]) if with_instances else [],
            "skill": rng.choice([-14, -10, -4, -1, 0]),
            "trouble": {
                kind: rng.choice([0, 0, 0, 0.1, 0.5]) for kind in ("failed", "nan", "infeasible")
            },
        }
        for number, label in enumerate("abc"[: rng.randint(2, 3)])
    ]
    options = {
        "tolerance": rng.choice([0.0, 0.0, 2**-9]),
        "select": rng.choice(["mean", "median"]),
        "test": rng.choice(["mann-whitney", "wilcoxon"]),
    }
    edited, raced = two_launches and sometimes(0.3), not with_instances and sometimes(0.08)
    # SciPy takes a second to test 9 to 13 pairs with ties.
    trials = rng.choice([3, 4, 9]) if with_instances else rng.randint(3, 8)
    return Plan(seed, problems, contenders, trials, edited, raced, sometimes(0.5), options)


def run(plan, folder):
    """Launch the study. Returns its directories, the truth about each trial, and any race."""
    folder.mkdir()
    trials, directories, race = [], {}, None
    for launch in (0, 1):
        if not (own := [each for each in plan.contenders if each["launch"] == launch]):
            continue
        version = launch * plan.edited
        (folder / "model.py").write_text(MODEL.format(version))
        out = folder / f"out-{launch * plan.two_directories}"
        directories[out] = None
        script = _script(plan, version, trials, own[0])
        with (
            mock.patch.multiple(worker, run_trial=script, prepare=mock.Mock(), _prepared=set()),
            suppress(sweep.RunError),  # All of a launch's trials may fail.
        ):
            grid = _grid(plan, launch, own, folder / "model.py")
            if plan.raced and launch == 0 and sum(len(each["sizes"]) for each in own) > 1:
                judging = {key: plan.options[key] for key in ("tolerance", "select")}
                budget = 50 * len(plan.problems)
                race = sweep.tune(grid, out, budget=budget, serial=True, progress=False, **judging)
            else:
                sweep.launch(grid, out, serial=True, progress=True)
    return list(directories), trials, race


def _grid(plan, launch, contenders, model):
    functions = []
    for problem in plan.problems:
        block = {"name": f"{model}:f", "k": problem["k"], "lower": [-9], "upper": [9]}
        block["maximize"] = problem["maximize"]
        if problem["constrained"]:
            block["constraints"] = f"{model}:g"
        if launch in problem["stated_in"]:
            block["optimum"] = _optimum(plan, problem)
        numbers = sorted({n for each in contenders for n in each["instances"]}) or [0]
        functions += [block | {"instance": number} for number in numbers]
    algorithms = [
        {"name": "s-pso", "label": plan.labels.get(each["label"], each["label"])}
        | {"swarm_size": each["sizes"], "max_evaluations": each["budget"]}
        | ({"stop_error": each["stop_error"]} if each["stop_error"] else {})
        for each in contenders
    ]
    exclude = [
        {"swarm_size": each["sizes"], "instance": list({1, 2, 3} - set(each["instances"]))}
        for each in contenders
        if each["instances"]
    ]
    return {
        "trials": plan.trials,
        "functions": functions,
        "algorithms": algorithms,
        "exclude": exclude,
    }


def _optimum(plan, problem):
    return (-1 if problem["maximize"] else 1) * (problem["optimum"] + plan.constant)


def _script(plan, version, trials, stand_in):
    def run_trial(configuration, number, record):
        given, stated = (
            configuration.parameters,
            configuration.function_setting.parameters["optimum"],
        )
        size, problem = given["swarm_size"], plan.problems[given["k"]]
        contender = next((each for each in plan.contenders if size in each["sizes"]), stand_in)
        rng = random.Random(repr((plan.seed, size, given["k"], given["instance"], number)))
        trouble = [
            kind
            for kind, chance in contender["trouble"].items()
            if rng.random() < chance and (kind != "infeasible" or problem["constrained"])
        ]
        error = rng.randint(1, 6) * 2.0 ** (contender["skill"] + size % 2)
        sense, outcome = -1 if problem["maximize"] else 1, next(iter(trouble), "value")
        stop = given.get("stop_error")
        solved = outcome == "value" and stop is not None and error <= stop
        trial = Trial(
            problem=(given["k"], version),
            contender=configuration.label or "s-pso",
            setting=(size, configuration.label or "", given["max_evaluations"], stop or 0),
            instance=given["instance"],
            launch=stand_in["launch"],
            trial=number,
            outcome=outcome,
            sense=sense,
            value=_optimum(plan, problem) + sense * error,
            violation=float(rng.randint(1, 3)),
            optimum=stated,
            stop_error=stop,
            allowed=given["max_evaluations"],
            evaluations=rng.randint(2, 90) if solved else given["max_evaluations"],
        )
        trials.append(trial)
        if outcome == "failed":
            raise ValueError("it was to fail")
        value = {"value": trial.value, "nan": math.nan, "infeasible": sense * math.inf}[outcome]
        return TrialResult(
            trial_id=trial_id(configuration, number),
            best_value=value,
            error=None if stated is None else sense * (value - stated),
            optimum=stated,
            evaluations=trial.evaluations,
            seconds=1.0,
            best_position=np.zeros(1),
            curve_evaluations=np.array([1, trial.evaluations]),
            curve_values=np.array([value + sense, value]),
            recorded_iterations=None,
            recorded_values=None,
            violation=trial.violation * (outcome == "infeasible"),
            maximized=sense < 0,
        )

    return run_trial
