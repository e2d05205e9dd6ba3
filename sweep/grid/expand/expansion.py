"""From blocks to distinct settings, and which algorithm settings run on which function settings.

Algorithms and functions are each expanded, but never their product: that is left to
`Grid.configurations`. A set of function settings is a bit mask, in which bit n stands for the nth.
"""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from functions import Violation
from sweep.grid import identity, limits
from sweep.grid.blocks.ablation import NOTHING_TO_ABLATE, reduced_settings
from sweep.grid.blocks.entry import BlockEntry
from sweep.grid.blocks.exclusion import Rule, chosen_functions, mask, matches, read_rules
from sweep.grid.blocks.reader import CHECKED_SETTINGS, Block
from sweep.grid.catalog.entries import with_data
from sweep.grid.catalog.problem_options import validation_errors
from sweep.grid.catalog.traits import with_traits
from sweep.grid.expand.compatibility import CompatibilityCheck
from sweep.grid.model import (
    RESULT_COLUMNS,
    AblatedPart,
    Ablation,
    ConditionalParameter,
    Pairing,
    Setting,
    selected,
)
from sweep.grid.parse.errors import GridErrors, KeyPath
from sweep.grid.parse.tables import GivenValue
from sweep.grid.sampling.regions import Draw, Region, sample
from sweep.text import show
from sweep.usercode.parameters.signature import missing

_MOST_DRAWS = 2000
"""Draws in search of settings that `exclude`, at the top of the grid, leaves in."""


@dataclass
class _BlockSetting:
    setting: Setting
    variant: BlockEntry
    block: Block
    reduced: Mapping[str, Setting] = field(default_factory=dict)
    """Under `ablate`, this setting without each of its parts."""

    @cached_property
    def violations(self) -> list[Violation]:
        """The rules that the setting breaks by itself, whatever it is paired with."""
        params, declared = self.setting.parameters, self.variant.entry.declared
        unset = list(missing(params)) if self.setting.code else []
        return unset or declared.violations(params) or _option_violations(self)


@dataclass
class Expansion:
    """The distinct settings of a grid, their pairings, and the regions that were sampled."""

    pairings: list[Pairing] = field(default_factory=list)
    functions: list[Setting] = field(default_factory=list)
    columns: dict[str, dict[str, type]] = field(default_factory=dict)
    regions: dict[Region, KeyPath] = field(default_factory=dict)
    """The regions of the blocks that are sampled or tuned, each with its block's path."""
    sampled: list[Draw] = field(default_factory=list)
    allowed: dict[KeyPath, int] = field(default_factory=dict)
    """The mask of the functions that each algorithm block runs on."""
    removed: list[tuple[Rule, int]] = field(default_factory=list)
    conditions: list[ConditionalParameter] = field(default_factory=list)
    ablations: list[Ablation] = field(default_factory=list)

    def meets(self, block: KeyPath, setting: Setting) -> int:
        """The mask of the functions that one setting of a block runs on."""
        bits = self.allowed[block]
        for rule, excluded in self.removed:
            if matches(rule, setting):
                bits &= ~excluded
        return bits


def check_size(blocks: dict[str, list[Block]], trials: int, errors: GridErrors) -> bool:
    """Whether the grid is within the limits, from the lengths of its axes alone."""
    sizes = {side: sum(block.size for block in blocks[side]) for side in blocks}
    configurations = sizes["algorithms"] * sizes["functions"]
    for count, what, limit in (
        (sizes["algorithms"], "algorithm settings", limits.SETTINGS),
        (sizes["functions"], "function settings", limits.SETTINGS),
        (configurations, "configurations", limits.CONFIGURATIONS),
        (configurations * trials, "trials", limits.TOTAL_TRIALS),
    ):
        if count > limit:
            errors.add(
                (),
                f"the grid makes at least {count:,} {what}, past the limit of {limit:,}. "
                "Use coarser steps or `samples`, or split it into several grids",
            )
            return False
    return True


def expand(
    blocks: dict[str, list[Block]],
    exclude: GivenValue | None,
    seed: int,
    errors: GridErrors,
    was_launched: bool,
) -> Expansion:
    """Expand the blocks, apply `exclude`, and note every setting that breaks a rule."""
    result = Expansion()
    entries = {s: [v.entry for block in blocks[s] for v in block.variants] for s in blocks}
    rules = read_rules(exclude, entries, errors) if all(entries.values()) else []

    candidates = list(_candidates("functions", blocks["functions"], seed, result, errors))
    every = [candidate.setting for candidate in candidates]
    functions: dict[str, _BlockSetting] = {}
    for candidate in candidates:
        functions.setdefault(candidate.setting.key, candidate)
    position = {key: index for index, key in enumerate(functions)}

    def distinct(bits: int) -> int:
        """A mask over `every` as one over `functions`: a setting answers to all its labels."""
        return sum(1 << index for index in {position[s.key] for s in selected(every, bits)})

    everything = (1 << len(functions)) - 1
    result.removed = [(r["algorithms"], distinct(mask(r["functions"], every))) for r in rules]
    result.allowed = {
        block.place: distinct(chosen_functions(block.functions, every, errors))
        if block.functions and entries["functions"]
        else everything
        for block in blocks["algorithms"]
    }

    result.functions = [
        each.setting if each.violations else with_traits(each.setting)
        for each in functions.values()
    ]
    met: dict[str, int] = {}
    in_use: dict[str, list[_BlockSetting]] = {"algorithms": [], "functions": []}
    any_met = 0
    algorithms = list(_candidates("algorithms", blocks["algorithms"], seed, result, errors))
    for candidate, wanted in _with_ablations(algorithms, result):
        setting = candidate.setting
        bits = wanted & ~met.get(setting.key, 0)
        if bits or not functions:
            met[setting.key] = met.get(setting.key, 0) | bits
            any_met |= bits
            result.pairings.append(Pairing(setting, bits))
            in_use["algorithms"].append(candidate)
    in_use["functions"] = list(selected(functions.values(), any_met or everything))

    declared = {each.name: each.declared for each in entries["algorithms"]}
    result.conditions = [
        ConditionalParameter(algorithm, name, condition.alternatives)
        for algorithm, each in declared.items()
        for name, condition in each.conditions.items()
    ]
    for block in () if was_launched else blocks["algorithms"]:
        _warn_of_idle_keys(block)

    compatibility = CompatibilityCheck(result.functions, met, was_launched)
    for side, used in in_use.items():
        _check_rules(used, compatibility, errors)
        result.columns[side] = _columns(used, result.columns.get("algorithms", {}), errors)
    with errors.at(("functions",)):
        result.functions = list(map(with_data, result.functions))
    return result


def _candidates(
    side: str, blocks: list[Block], seed: int, result: Expansion, errors: GridErrors
) -> Iterator[_BlockSetting]:
    for block in blocks:
        entries = {side: [variant.entry for variant in block.variants]}
        rules: list[Rule] = []
        if block.variants:
            rules = [rule[side] for rule in read_rules(block.exclude, entries, errors)]
        if block.drawn:
            yield from _drawn(block, rules, seed, result, errors)
            continue
        found = []
        for variant in block.variants:
            for point in variant.points():
                full = _BlockSetting(variant.setting(point), variant, block)
                if not any(matches(rule, full.setting) for rule in rules):
                    found.append(full)
                    if block.ablate and not variant.refused and not full.violations:
                        full.reduced = reduced_settings(variant, point, rules)
        yield from found
        reduced_or_wrong = (e.reduced or e.variant.refused or e.violations for e in found)
        if block.ablate and found and not any(reduced_or_wrong):
            errors.add(block.ablate.place, NOTHING_TO_ABLATE)


def _with_ablations(
    candidates: list[_BlockSetting], result: Expansion
) -> Iterator[tuple[_BlockSetting, int]]:
    """Each algorithm setting with the mask of its functions. Notes the ablations in `result`.

    Reduced settings come last, so that one that a block names itself keeps that block's label.
    """

    def config_ids(setting: Setting, bits: int) -> list[str]:
        return [identity.config_id(setting.key, f.key) for f in selected(result.functions, bits)]

    yield from ((each, result.meets(each.block.place, each.setting)) for each in candidates)
    for full in (each for each in candidates if each.reduced):
        whole, parts = result.meets(full.block.place, full.setting), []
        for name, setting in full.reduced.items():
            bits = whole & result.meets(full.block.place, setting)
            values = full.setting.parameters[name], setting.parameters[name]
            parts.append(AblatedPart(name, *values, config_ids(setting, bits)))
            yield _BlockSetting(setting, full.variant, full.block), bits
        result.ablations.append(Ablation(full.setting.key, config_ids(full.setting, whole), parts))


def _warn_of_idle_keys(block: Block) -> None:
    """A key that the block itself sets, and that applies to none of its settings, is a slip."""
    for variant in (each for each in block.variants if each.entry.declared.conditions):
        own = {key for key, given in variant.given.items() if given.place[:1] != ("defaults",)}
        region = Region(variant, [], 0)
        for key in sorted(region.combinations.never_applying(own)):
            point = region.point([0.0] * len(region.dimensions))
            warnings.warn(variant.entry.declared.why_ignored(key, point), stacklevel=1)


def _drawn(
    block: Block, rules: list[Rule], seed: int, result: Expansion, errors: GridErrors
) -> Iterator[_BlockSetting]:
    regions = [Region(variant, rules, seed) for variant in block.variants]
    result.regions |= dict.fromkeys(regions, block.place)
    if block.samples:
        draws = sample(regions, block.samples)
        result.sampled += draws
        if 0 < len(draws) < block.samples and any(r.size > limits.SETTINGS for r in regions):
            errors.add(
                block.place,
                f"only {len(draws):,} samples were found, as nearly all settings are excluded or "
                "impossible. Narrow the ranges",
            )
    else:
        draws = []
        for region in regions:
            some = islice(region.draws(), _MOST_DRAWS)
            draws += islice(
                (d for d in some if result.meets(block.place, d.setting)), CHECKED_SETTINGS
            )
    for draw in draws:
        yield _BlockSetting(draw.setting, draw.region.variant, block)
    for region in regions:
        if not any(draw.region is region for draw in draws) and not any(region.draws()):
            # One that breaks a rule is passed on, so that the user hears which.
            setting = region.variant.setting(region.point([0.5] * len(region.dimensions)))
            if not any(matches(rule, setting) for rule in rules):
                yield _BlockSetting(setting, region.variant, block)


def _check_rules(
    candidates: list[_BlockSetting], compatibility: CompatibilityCheck, errors: GridErrors
) -> None:
    """Report the first setting of each block that breaks a rule on each parameter."""
    reported = set()
    for each in candidates:
        declared = each.variant.entry.declared
        for name, message in each.violations or compatibility.violations(each.setting, declared):
            if (each.block.place, name) not in reported:
                reported.add((each.block.place, name))
                if any(key == name or key in message for key in each.variant.refused):
                    continue
                given = each.variant.given.get(name)
                errors.add(
                    given.place if given else (*each.block.place, name),
                    f"for {each.setting.name}, {message}",
                )


def _option_violations(each: _BlockSetting) -> list[Violation]:
    if not (each.variant.entry.options and each.setting.added):
        return []
    declared = each.variant.entry.declared
    return list(validation_errors(declared, each.setting.own, each.setting.options))


def _columns(
    candidates: list[_BlockSetting], taken: dict[str, type], errors: GridErrors
) -> dict[str, type]:
    """The column type of each parameter. It is an error to reuse a `taken` name."""
    columns: dict[str, type] = {}
    shapes = {(id(c.variant), *c.setting.parameters): c for c in candidates}
    for each in shapes.values():
        declared = each.variant.entry.parameters
        for name, value in each.setting.parameters.items():
            if name in RESULT_COLUMNS:
                continue
            kind = declared[name].kind if name in declared else type(value)
            kinds = {kind, columns.get(name, kind)}
            columns[name] = float if kinds == {int, float} else kind
            if name in taken or (len(kinds) > 1 and kinds != {int, float}):
                rival = "an algorithm's parameter" if name in taken else "one of another type"
                errors.add(
                    each.block.place,
                    f"the parameter {show(name)} of {each.setting.name} would share its column "
                    f"with {rival}. Rename yours",
                )
    return columns
