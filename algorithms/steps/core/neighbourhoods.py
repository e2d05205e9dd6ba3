"""The particles' neighbourhoods: building them, redrawing them and finding their bests."""

import math

from algorithms.settings import dynamic_others
from algorithms.steps.core.topologies import neighbours
from algorithms.steps.core.update import global_best
from algorithms.steps.random.streams import draw, drawn, uniform
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range, select
from functions.compiled.rows import copy_row, padded
from functions.compiled.simd import (
    SIMD_WIDTH,
    broadcast,
    count_from,
    floor,
    load,
    store,
    store_integers,
    where,
)
from functions.compiled.structs import IndexTable, Row, Struct, Table
from functions.parameters import Params


class Neighbourhoods(Struct):
    """The neighbourhood of every particle in a swarm."""

    members: IndexTable
    """Column i lists particle i's neighbourhood. With no rows, it is the whole swarm."""
    everyone: IndexTable
    """For the whole swarm: one column that lists it."""
    picks: Table
    """A row for each member that is drawn at random; they are the last members."""

    forgets: bool
    """Whether only visits since the last restructure count, rather than personal bests."""
    keeps: bool
    """Whether a particle keeps the best of those visits across restructures."""
    recent_position: Table
    recent_value: Row
    kept_position: Table
    kept_value: Row


def static_neighbourhoods(swarm: Swarm, params: Params) -> Neighbourhoods:
    topology, include_self = params["static_topology"], params["include_self"]
    if topology == "random":
        return _random(swarm, params["static_size"], include_self, "members")
    if topology == "global" and include_self:
        fully_connected = Neighbourhoods(everyone=(swarm.size, 1))
        fully_connected.everyone[:, 0] = range(swarm.size)
        return fully_connected
    table = neighbours(
        topology, swarm.size, params["static_size"], params["lattice_columns"], include_self
    )
    static = Neighbourhoods(members=table.shape)
    static.members[:] = table
    return static


def dynamic_neighbourhoods(swarm: Swarm, params: Params) -> Neighbourhoods:
    include_self = params["dynamic_self"] != "excluded"
    return _random(swarm, dynamic_others(params), include_self, params["dynamic_memory"])


def group_neighbourhoods(swarm: Swarm, params: Params) -> Neighbourhoods:
    return Neighbourhoods(members=(params["group_size"], swarm.size))


def _random(swarm: Swarm, others: int, include_self: bool, memory: str) -> Neighbourhoods:
    size, width = swarm.size, swarm.width
    forgets, keeps = memory != "members", memory == "kept"
    random = Neighbourhoods(
        members=(include_self + others, padded(size)),
        picks=(others, SIMD_WIDTH),
        recent_position=(size * forgets, width),
        recent_value=size * forgets,
        kept_position=(size * keeps, width),
        kept_value=size * keeps,
    )
    random.forgets, random.keeps = forgets, keeps
    if include_self:
        random.members[0, :size] = range(size)
    return random


def initialize_neighbourhoods(swarm: Swarm, neighbourhoods: Neighbourhoods) -> None:
    """Draw the first random neighbourhoods of an evaluated swarm."""
    for i in fast_range(0, len(neighbourhoods.kept_value)):
        neighbourhoods.kept_value[i] = math.inf
    _redraw(swarm, neighbourhoods)
    for i in fast_range(0, len(neighbourhoods.kept_value)):
        first = neighbourhoods.members[0, i]
        copy_row(swarm.position[first], neighbourhoods.kept_position[i])


@step
def _best_member(members: IndexTable, values: Row, i: int) -> int:
    """The member with the lowest value. A tie goes to the first listed."""
    best = members[0, i]
    lowest = values[best]
    for slot in fast_range(1, len(members)):
        member = members[slot, i]
        best = select(values[member] < lowest, member, best)
        lowest = min(lowest, values[member])
    return best


@step
def neighbourhood_best(swarm: Swarm, neighbourhoods: Neighbourhoods, i: int) -> Row:
    """The best position known to particle i's neighbourhood."""
    if not len(neighbourhoods.members):
        return global_best(swarm)
    if not neighbourhoods.forgets:
        return swarm.best_position[_best_member(neighbourhoods.members, swarm.best_value, i)]
    best = _best_recent(neighbourhoods, i)
    if neighbourhoods.keeps:
        return neighbourhoods.kept_position[i]
    return neighbourhoods.recent_position[best]


@step
def _best_recent(dynamic: Neighbourhoods, i: int) -> int:
    best = _best_member(dynamic.members, dynamic.recent_value, i)
    if dynamic.keeps and dynamic.recent_value[best] < dynamic.kept_value[i]:
        dynamic.kept_value[i] = dynamic.recent_value[best]
        copy_row(dynamic.recent_position[best], dynamic.kept_position[i])
    return best


@step
def note_visit(swarm: Swarm, dynamic: Neighbourhoods, i: int) -> None:
    """Tell the dynamic neighbourhoods of particle i's evaluation, when the bests learn of it."""
    if dynamic.forgets and (not swarm.synchronous or i == swarm.size - 1):
        for j in fast_range(0 if swarm.synchronous else i, i + 1):
            if swarm.value[j] < dynamic.recent_value[j]:
                dynamic.recent_value[j] = swarm.value[j]
                copy_row(swarm.position[j], dynamic.recent_position[j])


@step
def restructure(swarm: Swarm, dynamic: Neighbourhoods) -> None:
    """Give every particle a new random neighbourhood."""
    for i in fast_range(0, len(dynamic.kept_value)):
        _best_recent(dynamic, i)
    _redraw(swarm, dynamic)


@step
def _redraw(swarm: Swarm, random: Neighbourhoods) -> None:
    """Floyd's sampling of distinct others, for eight particles at a time."""
    members, picks = random.members, random.picks
    count = len(picks)
    for k in chunks(swarm.size):
        draw(swarm, max(count, 1) * SIMD_WIDTH)
        particle = count_from(k)
        for slot in fast_range(0, count):
            last = swarm.size - 1 - count + slot
            choice = floor(drawn(swarm, slot * SIMD_WIDTH, last + 1.0))
            taken = broadcast(0.0) > 0.0
            for earlier in fast_range(0, slot):
                taken |= load(picks[earlier], 0) == choice
            choice = where(taken, last, choice)
            store(picks[slot], 0, choice)
            other = where(choice >= particle, choice + 1.0, choice)
            store_integers(members[len(members) - count + slot], k, other)
    for i in fast_range(0, len(random.recent_value)):
        random.recent_value[i] = math.inf if math.isnan(swarm.value[i]) else swarm.value[i]
        copy_row(swarm.position[i], random.recent_position[i])


@step
def regroup(swarm: Swarm, groups: Neighbourhoods) -> None:
    """Shuffle the swarm into disjoint groups. The last is smaller if they do not come out even."""
    order, group_size = swarm.workspace[0], len(groups.members)
    for i in fast_range(0, swarm.size):
        j = int(uniform(swarm) * (i + 1))
        order[i] = order[j]
        order[j] = i
    for start in range(0, swarm.size, group_size):
        stop = min(start + group_size, swarm.size)
        for index in fast_range(start, stop):
            for slot in fast_range(0, group_size):
                groups.members[slot, int(order[index])] = order[min(start + slot, stop - 1)]
