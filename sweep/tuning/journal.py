"""Records each round of a tuning race in its results directory, so that a resume repeats it."""

import json
from collections.abc import Iterable, Sequence
from hashlib import blake2b

from sweep.errors import InputError
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.run.progress.display import notify
from sweep.run.recording.race_log import RACE, RaceLog, read_race
from sweep.store import Results
from sweep.store.writer import Store, writing_to
from sweep.tuning.naming import setting_name
from sweep.tuning.race import Allocation
from sweep.tuning.search import RoundPlanner
from sweep.tuning.stages import Stages
from sweep.tuning.verdict import holdout_tests, verdict

METHOD_VERSION = 2
"""Increment this when the planning of rounds changes. Older logs then start a new race."""

_LEADERS = 10


class Journal:
    """Writes the race's log, and replays the rounds that it already holds."""

    def __init__(self, space: SearchSpace, store: Store, budget: int) -> None:
        self._space, self._store = space, store
        self._decided = self._completed = 0
        digest, location = _digest(space), store.folder.location
        log = read_race(Results(location))
        if log is not None and log.grid != digest:
            notify("The grid or its code has changed, so a new race begins on the stored trials.")
        if log is None or log.grid != digest:
            log = RaceLog(digest, [budget])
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
        regions, rounds = self._space.regions, self.log.rounds
        self._decided += 1
        if self._decided > len(rounds):
            allocations = planner()
            rounds.append(
                [
                    [regions.index(d.region), d.unit_point, replicates]
                    for d, replicates in allocations
                ]
            )
            self.save()
            return allocations
        allocations = []
        for region, point, replicates in rounds[self._decided - 1]:
            draw = self._space.at(regions[region], point)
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
        self.log.opening = self.log.opening or self._ids(draw.setting for draw, _ in allocations)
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
        settings = [finalist.setting for finalist in stages.finalists]
        log.test = holdout_tests(stages.finalists, [setting_name(self._space, s) for s in settings])
        log.verdict, log.spent, log.finished = verdict(log.test), race.spent * race.functions, True
        only_tested = self._ids(each for each in settings if each.key not in race.candidates)
        log.defaults = sorted({*log.defaults, *only_tested})
        self.save()

    def _ids(self, settings: Iterable[Setting]) -> list[str]:
        return [each.config_id for each in self._space.grid_of(settings).configurations()]

    def save(self) -> None:
        with writing_to(self._store.folder):
            self._store.folder.write(RACE, self.log.encoded())


def _rounded_score(score: float) -> float:
    return round(min(max(float(score), 0.0), 1.0), 4)


def _digest(space: SearchSpace) -> str:
    saved = space.grid.saved
    document = {k: v for k, v in saved["document"].items() if k not in ("record", "timeout")}
    revisions = [region.variant.entry.revision for region in space.regions]
    revisions += [function.revision for function in space.functions]
    text = json.dumps([METHOD_VERSION, document, saved["overrides"], revisions], sort_keys=True)
    return blake2b(text.encode(), digest_size=12).hexdigest()
