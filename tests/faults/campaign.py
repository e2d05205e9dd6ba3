"""The fault campaign: python -m tests.faults.campaign [--quick] [--rounds N] [--seed N] [FAULT ...]

A round has every fault, in a seeded order and at seeded moments: first those of a cluster,
then those of the storage. `--quick` has only the second kind, and needs no cluster and no
privileges. After every fault the stored rows must include all the earlier ones, count each trial
once, and equal those of a serial run bit for bit.
"""

import argparse
import math
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from random import Random

from tests.support.clusters import isolated

INSIDE = "FAULT_CAMPAIGN_ISOLATED"
TRIALS_PER_FAULT = 400


def play_round(bed, names, random):
    """Yield each fault's name once the sweep has survived it."""
    import sweep
    from tests.faults.faults import FAULTS

    bed.throttle.touch()
    for name in random.sample(names, len(names)):
        bed.restore()
        bed.wait_for_rows()
        time.sleep(random.uniform(0, 1.5))
        committed = set(bed.sweep.check(bed.out).trial_id)
        assert bed.coordinator.poll() is None, bed.log.read_text()
        remark = FAULTS[name](bed, random)
        stored = set(bed.sweep.check(bed.out).trial_id)
        assert committed <= stored
        assert sweep.status(bed.out).failed == 0
        print(f"{name}: survived with {len(stored)} rows", *filter(None, [remark]), sep="; ")
        yield name
    bed.throttle.unlink()
    bed.restore()
    bed.expect_exit(0)
    rows = bed.sweep.check_complete(bed.out)
    print(f"finished: {len(rows)} rows from {rows.host.nunique()} nodes equal the serial run")
    shutil.rmtree(bed.out)


def on_a_cluster(names, rounds, random):
    from tests.faults.testbed import Testbed

    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Testbed(Path(folder), TRIALS_PER_FAULT * (len(names) + 1))) as bed,
    ):
        for _ in range(rounds):
            yield from play_round(bed, names, random)


def main():
    from tests.faults import storage_faults
    from tests.faults.faults import FAULTS

    parser = argparse.ArgumentParser(description=__doc__)
    known = [*FAULTS, *storage_faults.FAULTS]
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=", ".join(known))
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rounds", type=int, help="10, or with --quick enough for 1,000 faults")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    known = list(storage_faults.FAULTS) if options.quick else known
    names = options.faults or known
    if unknown := set(names) - set(known):
        parser.error(f"no such fault: {', '.join(unknown)}")
    rounds = options.rounds or 10
    if options.quick and not options.rounds:
        rounds = math.ceil(1000 / sum(len(faults) for _, faults in storage_faults.a_round(names)))

    of_a_cluster = [name for name in names if name in FAULTS]
    of_storage = [name for name in names if name not in FAULTS]
    if of_a_cluster and INSIDE not in os.environ:
        prefix = isolated() or sys.exit("needs strace, iproute2 and Linux namespaces, or --quick")
        command = [*prefix, sys.executable, "-u", "-m", __spec__.name, *sys.argv[1:]]
        os.execvpe(command[0], command, os.environ | {INSIDE: "1"})

    random = Random(options.seed)
    survived = Counter()
    if of_a_cluster:
        survived.update(on_a_cluster(of_a_cluster, rounds, random))
    if of_storage:
        survived.update(storage_faults.play(of_storage, rounds, random))
    print(
        f"{survived.total()} faults survived:",
        *(f"{n} {survived[n]}" for n in sorted(survived)),
        sep="\n",
    )


if __name__ == "__main__":
    main()
