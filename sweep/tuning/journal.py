"""Keeping a race's log, so that a resume plays the rounds that were decided before."""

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
from sweep.tuning.course import Course
from sweep.tuning.naming import setting_name
from sweep.tuning.race import Entry
from sweep.tuning.search import Planner
from sweep.tuning.verdict import tested, verdict

METHOD = 2
"""Raise it when a race's rounds change in number or kind: older logs then start a new race."""

_LEADERS = 10


class Journal:
    def __init__(self, space: SearchSpace, store: Store, budget: int) -> None:
        self._space, self._store = space, store
        self._decided = self._played = 0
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

    def decide(self, planner: Planner) -> list[Entry]:
        """The next round. It is on the disk before any of its trials runs."""
        regions, rounds = self._space.regions, self.log.rounds
        self._decided += 1
        if self._decided > len(rounds):
            entries = planner()
            rounds.append([[regions.index(d.region), d.place, laps] for d, laps in entries])
            self.save()
            return entries
        entries = []
        for region, place, laps in rounds[self._decided - 1]:
            draw = self._space.at(regions[region], place)
            assert draw is not None
            entries.append(Entry(draw, laps))
        return entries

    def note(self, course: Course, entries: Sequence[Entry]) -> bool:
        """Take the standings after a round. Returns False if an earlier run has."""
        self._played += 1
        if self._played <= len(self.log.course):
            return False
        race, standings = course.race, course.standings()
        self.log.spent = race.spent * race.functions
        self.log.opening = self.log.opening or self._ids(draw.setting for draw, _ in entries)
        leaders = standings.leaders(_LEADERS)
        self.log.standings = [
            {
                "setting": setting_name(self._space, entrant.draw.setting),
                "trials": entrant.values.size,
                "score": _shown(score),
            }
            for entrant, score in leaders
        ]
        self.log.course.append(
            {
                "round": self._played,
                "trials": self.log.spent,
                "settings": len(entries),
                "tried": len(race.entrants),
                "leader": self.log.standings[0]["setting"],
            }
        )
        self.log.leaders.append(list(race.entrants).index(leaders[0][0].draw.setting.key))
        for row, leader in zip(self.log.course, self.log.leaders, strict=True):
            row["score"] = _shown(standings.expected[leader])
        return True

    def finish(self, course: Course) -> None:
        race, log = course.race, self.log
        settings = [finalist.setting for finalist in course.finalists]
        log.test = tested(course.finalists, [setting_name(self._space, s) for s in settings])
        log.verdict, log.spent, log.finished = verdict(log.test), race.spent * race.functions, True
        only_tested = self._ids(each for each in settings if each.key not in race.entrants)
        log.defaults = sorted({*log.defaults, *only_tested})
        self.save()

    def _ids(self, settings: Iterable[Setting]) -> list[str]:
        return [each.config_id for each in self._space.grid_of(settings).configurations()]

    def save(self) -> None:
        with writing_to(self._store.folder):
            self._store.folder.write(RACE, self.log.encoded())


def _shown(score: float) -> float:
    return round(min(max(float(score), 0.0), 1.0), 4)


def _digest(space: SearchSpace) -> str:
    saved = space.grid.saved
    document = {k: v for k, v in saved["document"].items() if k not in ("record", "timeout")}
    revisions = [region.variant.entry.revision for region in space.regions]
    revisions += [function.revision for function in space.functions]
    text = json.dumps([METHOD, document, saved["overrides"], revisions], sort_keys=True)
    return blake2b(text.encode(), digest_size=12).hexdigest()
