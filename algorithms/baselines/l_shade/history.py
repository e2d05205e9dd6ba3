"""The state of L-SHADE besides its population."""

from algorithms.engine.baseline import population_size
from functions import Problem
from functions.compiled.structs import Integers, Row, Struct, Table
from functions.parameters import Params


class History(Struct):
    """The success history of F and CR, the archive, and the current generation's values."""

    memory_f: Row
    memory_cr: Row
    slot: int
    """The index in the memories that is written next (k)."""
    archive: Table
    archived: int

    f: Row
    cr: Row
    gain: Row
    """F, CR and the improvement of each trial vector, which is 0 unless it beat its parent."""
    order: Integers


def set_up(params: Params, problem: Problem) -> Params:
    size, slots = max(population_size(params, problem), params["final_size"]), params["memory_size"]
    archive = int(params["archive_rate"] * size + 0.5), problem.instance.width
    history = History(
        memory_f=slots, memory_cr=slots, archive=archive, f=size, cr=size, gain=size, order=size
    )
    history.memory_f[:] = history.memory_cr[:] = 0.5
    return {"swarm_size": size, "history": history}
