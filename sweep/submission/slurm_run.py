"""One run of a sweep's SLURM job: launch, stop before the time limit, and queue the job again."""

import base64
import contextlib
import os
import signal
import sys
import threading
import time
import zlib
from datetime import UTC, datetime
from typing import Any

import pyarrow.compute as pc

from cluster import ClusterError
from cluster.slurm import allocation, batch
from sweep.compat.moved_names import load_stored_pickle
from sweep.errors import InputError, RunError
from sweep.run.launch import launch
from sweep.run.progress.display import notify
from sweep.store import Results
from sweep.store.backends.lease import EXPIRY_SECONDS
from sweep.submission.ray_job import report_status

MARGIN_SECONDS = 60
"""The time left for storing rows and stopping Ray, or a quarter of the run if that is less."""
RETRY_SECONDS = 10


def run(out: str, request: dict[str, Any]) -> int:
    began = datetime.now(UTC)
    number = 1 + int(os.environ.get("SLURM_RESTART_COUNT", 0))
    notify(f"Run {number} of this job began at {began:%Y-%m-%d %H:%M:%S} UTC.")
    try:
        with _Alarm() as alarm:
            if number > 1:
                _wait_for_lease(out)
            return report_status(launch(out=out, address=allocation.ADDRESS, **request))
    except KeyboardInterrupt:
        if not alarm.rang:
            return 128 + signal.SIGINT
        notify("The time limit is near.")
    except InputError as error:
        notify(f"error: {error}")
        return 2
    except RunError as error:
        notify(f"error: {error}")
    return _requeue_if_progressing(out, began)


def _requeue_if_progressing(out: str, began: datetime) -> int:
    try:
        if not _stored_since(out, began):
            notify(
                "error: This run stored no trial, so the job is not queued again. "
                "If trials are long, submit with more --time."
            )
            return 1
        notify("Queueing the job again.")
        batch.requeue()
    except (InputError, RunError, ClusterError) as error:
        notify(f"error: The job is not queued again: {error}\nSubmit it again to go on.")
        return 1
    return 0


def _stored_since(out: str, moment: datetime) -> bool:
    return any(map(len, Results(out).parts(["trial"], pc.field("finished_at") >= moment)))


def _wait_for_lease(out: str) -> None:
    """If the previous run's node was lost, its lease on the directory has yet to expire."""
    deadline = time.monotonic() + 2 * EXPIRY_SECONDS
    with contextlib.suppress(InputError, RunError):
        while Results(out).progress() is not None and time.monotonic() < deadline:
            time.sleep(1)


class _Alarm:
    """Interrupts the main thread shortly before the time limit, which it asks SLURM for.

    sbatch's own --signal may come a minute early, which is all of a short job.
    """

    def __init__(self) -> None:
        self.rang = False
        self._over = threading.Event()

    def __enter__(self) -> "_Alarm":
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    def _watch(self) -> None:
        while True:
            try:
                left = batch.seconds_left()
                break
            except ClusterError as error:
                notify(f"Cannot learn the time limit yet: {error}")
                if self._over.wait(RETRY_SECONDS):
                    return
        if left is not None and not self._over.wait(left - min(MARGIN_SECONDS, left / 4)):
            self.rang = True
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


if __name__ == "__main__":
    sys.exit(
        run(sys.argv[1], load_stored_pickle(zlib.decompress(base64.b64decode(sys.stdin.read()))))
    )
