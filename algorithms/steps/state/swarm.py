"""The state of a swarm, and its set-up from a problem and the shared parameters."""

import math

import numpy as np

from algorithms.steps.state.evaluation_counter import UNLIMITED, EvaluationCounter
from functions import Problem
from functions.compiled import sfc64
from functions.compiled.blocks import Bits, Block, Row, Table, Words
from functions.compiled.lanes import LANES
from functions.engine.instance import padded
from functions.parameters import Params

# Particles outside the box cost no evaluations under "skip", so a budget alone might never end
# a run. It ends after this many times the iterations that the budget would pay for.
_PATIENCE = 100

REFLECT, MIDPOINT, REBOUND, RANDOM = range(1, 5)
_REPAIRS = {"reflect": REFLECT, "midpoint": MIDPOINT, "rebound": REBOUND, "random": RANDOM}


class Swarm(Block):
    """Each table has a row per particle, padded with zeros that must stay zero."""

    size: int
    dimensions: int
    width: int
    """The length of a row."""
    unpadded: Row
    """1 for each dimension, and 0 in the padding."""
    position: Table
    velocity: Table
    value: Row
    """Of each position; NaN if it was not evaluated."""
    best_position: Table
    best_value: Row
    leader: int
    """The particle with the lowest best_value."""

    iteration: int
    """From 1."""
    iterations: int
    progress: float
    """From 0 in the first iteration to 1 in the last, by iterations or by evaluations."""

    lower: Row
    upper: Row
    start_lower: Row
    start_upper: Row
    """Where the first swarm is scattered."""
    start: Table
    """Points that take the first places in it."""
    min_velocity: Row
    max_velocity: Row
    starts_moving: bool
    clamps: bool
    skips: bool
    repair: int
    """One of REFLECT, MIDPOINT, REBOUND and RANDOM, or 0."""
    synchronous: bool
    replaces_ties: bool
    defers: bool
    """Whether `evaluate` waits for the last particle, and then evaluates all in one call."""

    ledger: EvaluationCounter
    stream: Bits
    words: Words
    edge_words: Words
    normals: Row
    """A stock of normal numbers, of which the last `normals_left` are unused."""
    normals_left: int
    normal_words: Words
    scratch: Table
    """Rows for an algorithm's own use: two, and two more for each spare particle."""
    workspace: Table
    """Two rows with a column per particle, for the shared steps."""
    borrowed: Table
    """Rows for the public steps, which copy into them what is not shaped like a position."""
    allocation: int
    """The address of the latest working array that an algorithm has asked for."""


def new_swarm(
    problem: Problem, params: Params, seed: bytes, ledger: EvaluationCounter, spare: int
) -> Swarm:
    """`spare` rows follow the swarm's own in each table, and the steps work on them too."""
    size, n = params["swarm_size"], problem.dimensions
    width, rows = padded(n), size + spare
    start = np.empty((0, n)) if problem.start is None else problem.start
    if len(start) > size:
        raise ValueError(f"start has {len(start)} points, for a swarm of {size}")
    stock = 2 * width * max(1, 256 // width)
    swarm = Swarm(
        position=(rows, width),
        velocity=(rows, width),
        best_position=(rows, width),
        value=rows,
        best_value=rows,
        lower=width,
        upper=width,
        start_lower=width,
        start_upper=width,
        start=(len(start), width),
        min_velocity=width,
        max_velocity=width,
        stream=sfc64.STATE,
        words=max(6 * width, LANES * size) + sfc64.WORDS,
        edge_words=sfc64.WORDS,
        normals=stock,
        normal_words=stock,
        unpadded=width,
        borrowed=(5, width),
        scratch=(2 + 2 * spare, width),
        workspace=(2, padded(size)),
    )
    swarm.size, swarm.dimensions, swarm.width, swarm.ledger = size, n, width, ledger
    swarm.unpadded[:n] = 1.0
    sfc64.seed_state(swarm.stream, seed)
    swarm.iterations = params["iterations"] or min(
        _PATIENCE * math.ceil(ledger.budget / size), UNLIMITED
    )

    lower, upper = swarm.lower[:n], swarm.upper[:n] = problem.lower, problem.upper
    swarm.start_lower[:n], swarm.start_upper[:n] = problem.start_box
    swarm.start[:, :n] = start
    rule, limit = params["velocity_rule"], params["velocity_limit"]
    if rule == "box":
        if not ((lower < 0) & (upper > 0)).all():
            raise ValueError('velocity_rule = "box" needs a box around 0; use "fraction"')
        slowest, fastest = 2 * limit * lower, 2 * limit * upper
    else:
        fastest = limit if rule == "absolute" else limit * (upper - lower)
        slowest = -fastest
    swarm.scratch[0, :n], swarm.scratch[1, :n] = slowest, fastest  # for the first velocities
    if rule == "none":
        slowest, fastest = -math.inf, math.inf
    swarm.min_velocity[:n], swarm.max_velocity[:n] = slowest, fastest
    swarm.starts_moving = params["initial_velocity"] == "random"

    handling = params["bound_handling"]
    swarm.clamps = handling == "clamp" or (handling == "auto" and problem.bounded)
    swarm.skips, swarm.repair = handling == "skip", _REPAIRS.get(handling, 0)
    swarm.synchronous, swarm.replaces_ties = params["synchronous"], params["replace_ties"]
    return swarm
