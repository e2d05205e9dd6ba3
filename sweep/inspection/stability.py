"""Which settings of the built-in swarms lie outside the region in which a particle settles.

While the bests stand still, v = w v + the sum of c r (target - x) is a linear recurrence, if each r
is uniform and independent. The variance of x stays bounded if |w| < 1 and

    C < 12 (1 - w^2) / (3 (1 - w) + (1 + w) S / C^2),

where C is the sum of the coefficients and S that of their squares. For two equal ones this is the
24 (1 - w^2) / (7 - 5 w) of Poli, Mean and Variance of the Sampling Distribution of Particle Swarm
Optimizers During Stagnation, 2009.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from functions.parameters import Params
from sweep.grid import Grid
from sweep.grid.model import Setting
from sweep.judge.naming import phrase
from sweep.text import plural, printable

_LATTICE_NEIGHBOURS = {"von-neumann": 4, "moore": 8}
_SMALLEST_LATTICE = 9
"""In a smaller swarm, some of a particle's neighbours on the lattice coincide."""


class VelocityUpdate(NamedTuple):
    """A constant inertia weight, and the acceleration coefficients of the attraction terms."""

    inertia: float
    total: float
    """The sum of the coefficients."""
    squares: float
    """The sum of their squares."""
    keys: tuple[str, ...]
    """The parameters from which these follow."""

    @property
    def limit(self) -> float:
        """The sum that coefficients in these proportions must stay below."""
        w, concentration = self.inertia, self.squares / self.total**2 if self.squares else 1.0
        return 12 * (1 - w * w) / (3 * (1 - w) + (1 + w) * concentration) if abs(w) < 1 else 0.0

    @property
    def is_stable(self) -> bool:
        return self.total < self.limit


def velocity_update(algorithm: str, params: Params) -> VelocityUpdate | None:
    """The update of this setting, or None if the bound does not apply to it."""
    return _UPDATES[algorithm](params) if algorithm in _UPDATES else None


def unstable_settings(grid: Grid) -> Iterator[str]:
    """A note for each algorithm that has settings outside the stable region."""
    settings = {pairing.algorithm.key: pairing.algorithm for pairing in grid.pairings}
    counts: Counter[str] = Counter()
    unstable: dict[str, list[tuple[Setting, VelocityUpdate]]] = {}
    for setting in settings.values():
        counts[setting.name] += 1
        update = velocity_update(setting.name, setting.parameters)
        if update and not update.is_stable:
            unstable.setdefault(setting.name, []).append((setting, update))
    for name, found in unstable.items():
        setting, update = found[0]
        which = name
        if counts[name] > 1:
            which = f"{len(found):,} of the {plural(counts[name], 'setting')} of {name}"
        example = phrase({key: setting.parameters[key] for key in update.keys})
        example += f" (labelled {printable(setting.label)})" if setting.label else ""
        reason = "must lie between -1 and 1"
        if abs(update.inertia) < 1:
            reason = (
                f"needs acceleration coefficients that sum to less than {update.limit:.4g}, "
                f"and they sum to {update.total:.4g}"
            )
        yield (
            f"{which} {'lie' if len(found) > 1 else 'lies'} outside the stable region (Poli, "
            f"2009). With {example}, the inertia weight of {update.inertia:.4g} {reason}. While "
            "such a swarm finds nothing better, its variance grows until the velocity limit or "
            "the bounds hold it."
        )


def _update(w: float, coefficients: list[float], keys: tuple[str, ...]) -> VelocityUpdate:
    return VelocityUpdate(w, sum(coefficients), sum(c * c for c in coefficients), keys)


def _constricted(*keys: str) -> Callable[[Params], VelocityUpdate]:
    """v = chi (v + ...), so chi is the inertia weight and also scales the coefficients."""
    return lambda p: _update(p["chi"], [p["chi"] * p[key] for key in keys], ("chi", *keys))


def _weighted(*keys: str) -> Callable[[Params], VelocityUpdate | None]:
    def update(p: Params) -> VelocityUpdate | None:
        if p["w_start"] != p["w_end"]:
            return None
        return _update(p["w_start"], [p[key] for key in keys], ("w_start", "w_end", *keys))

    return update


def _gln(p: Params) -> VelocityUpdate | None:
    """A near neighbour that is chosen from the particle's position is no fixed target."""
    return _weighted("c_p", "c_g", "c_l", "c_n")(p) if p["fdr_from_best"] or not p["c_n"] else None


def _fully_informed(p: Params) -> VelocityUpdate | None:
    """Each neighbour has an equal part of phi."""
    topology = p["static_topology"]
    if topology not in _LATTICE_NEIGHBOURS:
        others = p["swarm_size"] - 1 if topology == "global" else p["static_size"]
    elif p["swarm_size"] >= _SMALLEST_LATTICE and p["lattice_columns"] is None:
        others = _LATTICE_NEIGHBOURS[topology]
    else:
        return None
    total, terms = p["chi"] * p["phi"], others + p["include_self"]
    return VelocityUpdate(p["chi"], total, total**2 / terms, ("chi", "phi", "static_topology"))


def _modular(p: Params) -> VelocityUpdate | None:
    """Only its settings with the classic update, and with constant weights."""
    classic = {"move": "per-coordinate", "move_from": "position", "restarts": "never"}
    classic |= dict.fromkeys(["inertia", "coefficients"], "constant")
    classic |= dict.fromkeys(["difference", "crossover", "perturbation"], "none")
    if p["influence"] == "fully-informed" or not classic.items() <= p.items():
        return None
    keys = [key for key in ("c1", "c2", "c3") if p[key] is not None]
    return _update(p["w"], [p[key] for key in keys], ("w", *keys))


# The other swarms restart, replace or mutate their particles, or move them by another rule.
_UPDATES: dict[str, Callable[[Params], VelocityUpdate | None]] = {
    **dict.fromkeys(["s-pso", "d-pso", "pso-cf", "pso-cf-local"], _constricted("phi1", "phi2")),
    **dict.fromkeys(["pso-w", "pso-w-local", "dms-pso"], _weighted("c1", "c2")),
    **dict.fromkeys(["clpso", "clpso-matlab"], _weighted("c")),
    "ds-pso": _constricted("phi1", "phi2", "phi3"),
    "fdr-pso": _weighted("c1", "c2", "c3"),
    "gl-pso": lambda p: _update(p["w"], [p["c"]], ("w", "c")),
    "gln-pso": _gln,
    "fips": _fully_informed,
    **dict.fromkeys(["modular-pso", "designed-pso"], _modular),
}
