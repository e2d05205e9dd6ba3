"""Records each round of a tuning race in its results directory, so that a resume repeats it."""

import json
from collections.abc import Iterable, Sequence
from hashlib import blake2b
from typing import Any

from sweep.errors import InputError
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.grid.sampling.regions import Region
from sweep.run.progress.display import notify
from sweep.run.recording.race_log import RaceLog, earlier_log_file, log_file, read_race
from sweep.store import Results
from sweep.store.writer import Store, writing_to
from sweep.tuning.advice.verdict import holdout_tests, verdict
from sweep.tuning.naming import setting_name
from sweep.tuning.options import TuneOptions
from sweep.tuning.race import Allocation, Race
from sweep.tuning.search import RoundPlanner
from sweep.tuning.stages import Stages

METHOD_VERSION = 2
"""Increment this when the planning of rounds changes. Older logs then start a new race."""

_LEADERS = 10


class Journal:
    """Writes the race's log, and replays the rounds that it already holds."""

    def __init__(self, race: Race, store: Store, budget: int, options: TuneOptions) -> None:
        self._space, self._store, self._defaults = race.space, store, race.defaults
        self._decided = self._completed = 0
        digest, location = race_digest(race.space), store.folder.location
        self._file = log_file(Results(location), race.space.grid, digest)
        log = read_race(Results(location), self._file)
        tolerance, select = options["tolerance"], options["select"]
        if log is not None and (log.grid, log.tolerance, log.select) != (digest, tolerance, select):
            changed = "The grid or its code" if log.grid != digest else "--tolerance or --select"
            notify(f"{changed} has changed, so a new race begins on the stored trials.")
            with writing_to(store.folder):
                store.folder.write(earlier_log_file(log.grid), log.encoded())
            log = None
        log = log or RaceLog(digest, [budget], tolerance=tolerance, select=select)
        log.alpha = options["alpha"]
        if budget < log.budget:
            raise InputError(
                f"The race in {location} has a budget of {log.budget:,} trials. Give that or "
                "more, or choose another --out."
            )
        if budget > log.budget:
            log.budgets.append(budget)
            log.finished = False
        self.log = log

    def decide(self, planner: RoundPlanner) -> list[Allocation]:
        """The next round, from the log or else newly planned and saved before its trials run."""
        # A default setting is recorded under the number of its region, with null for its point.
        regions, rounds = self._space.regions, self.log.rounds
        self._decided += 1
        if self._decided > len(rounds):
            allocations = planner()
            defaults: dict[Region, list[Any]] = {
                draw.region: [number, None] for number, draw in self._defaults.items()
            }
            rounds.append(
                [
                    [*(defaults.get(d.region) or [regions.index(d.region), d.unit_point]), count]
                    for d, count in allocations
                ]
            )
            self.save()
            return allocations
        allocations = []
        for region, point, replicates in rounds[self._decided - 1]:
            draw = (
                self._defaults[region] if point is None else self._space.at(regions[region], point)
            )
            assert draw is not None
            allocations.append(Allocation(draw, replicates))
        return allocations

    def log_round(self, stages: Stages, allocations: Sequence[Allocation]) -> bool:
        """Log the ranking after a round. Returns False if an earlier run already logged it."""
        self._completed += 1
        if self._completed <= len(self.log.course):
            return False
        race, ranking = stages.race, stages.ranking()
        self.log.spent = race.spent * race.functions
        sampled = (draw for draw, _ in allocations if draw.region in self._space.regions)
        self.log.opening = self.log.opening or self._ids(draw.setting for draw in sampled)
        self._note_defaults(
            d.setting for d, _ in allocations if d.region not in self._space.regions
        )
        leaders = ranking.leaders(_LEADERS)
        self.log.standings = [
            {
                "setting": setting_name(self._space, candidate.draw.setting),
                "trials": candidate.values.size,
                "score": _rounded_score(score),
            }
            for candidate, score in leaders
        ]
        self.log.course.append(
            {
                "round": self._completed,
                "trials": self.log.spent,
                "settings": len(allocations),
                "tried": len(race.candidates),
                "leader": self.log.standings[0]["setting"],
            }
        )
        self.log.leaders.append(list(race.candidates).index(leaders[0][0].draw.setting.key))
        for row, leader in zip(self.log.course, self.log.leaders, strict=True):
            row["score"] = _rounded_score(ranking.expected[leader])
        return True

    def finish(self, stages: Stages) -> None:
        race, log = stages.race, self.log
        settings = [finalist.draw.setting for finalist in stages.finalists]
        names = [setting_name(self._space, setting) for setting in settings]
        log.test = holdout_tests(stages.finalists, names, log.alpha)
        log.verdict = verdict(race, stages.finalists, log.test)
        log.spent, log.finished = race.spent * race.functions, True
        self._note_defaults(each for each in settings if each.key not in race.candidates)
        self.save()

    def _note_defaults(self, settings: Iterable[Setting]) -> None:
        self.log.defaults = sorted({*self.log.defaults, *self._ids(settings)})

    def _ids(self, settings: Iterable[Setting]) -> list[str]:
        return [each.config_id for each in self._space.grid_of(settings).configurations()]

    def save(self) -> None:
        with writing_to(self._store.folder):
            self._store.folder.write(self._file, self.log.encoded())


def _rounded_score(score: float) -> float:
    return round(min(max(float(score), 0.0), 1.0), 4)


def race_digest(space: SearchSpace) -> str:
    saved = space.grid.saved
    document = {k: v for k, v in saved["document"].items() if k not in ("record", "timeout")}
    revisions = [region.variant.entry.revision for region in space.regions]
    revisions += [function.revision for function in space.functions]
    if any(configuration.is_corrected for configuration in space.grid.configurations()):
        revisions.append("corrected")  # Earlier releases decided its rounds on other results.
    text = json.dumps([METHOD_VERSION, document, saved["overrides"], revisions], sort_keys=True)
    return blake2b(text.encode(), digest_size=12).hexdigest()
