"""The progress within slow items, passed from workers to the driver through Ray's key-value store.

Quick items publish nothing, and an error here affects only the progress display. This module is
pickled by value, so it imports only modules that are too.
"""

import contextlib
import time
import uuid

from cluster.ray.internals import key_value_store

PUBLISH_SECONDS = 2.0
"""The interval between updates, and an item's age at its first."""
STALE_SECONDS = 10.0
"""A value that is not updated for this long comes from a worker that was lost."""
MAX_ITEMS = 64


class ProgressPublisher:
    """Publishes the progress of the item that one worker is running."""

    def __init__(self, run_id: str) -> None:
        self._key, self._published_at = f"pso-sweep {run_id} {uuid.uuid4().hex}".encode(), 0.0

    def publish(self, count: int, started: float) -> None:
        now = time.monotonic()
        if count >= 0 and now - max(started, self._published_at) >= PUBLISH_SECONDS:
            self._published_at = now
            with contextlib.suppress(Exception):
                if store := key_value_store():
                    store.put(self._key, f"{count} {now}".encode())

    def clear(self) -> None:
        if self._published_at:
            self._published_at = 0.0
            with contextlib.suppress(Exception):
                if store := key_value_store():
                    store.delete(self._key)


class ProgressCollector:
    """Reads, on the driver, what the workers of one run have published."""

    def __init__(self, run_id: str) -> None:
        self._prefix = f"pso-sweep {run_id} ".encode()
        self._first_seen: dict[bytes, float] = {}
        self._store = key_value_store()

    def read(self) -> list[int]:
        """The progress of up to MAX_ITEMS items."""
        if (store := self._store) is None:
            return []
        now, seen = time.monotonic(), {}
        for key in sorted(store.keys(self._prefix))[:MAX_ITEMS]:
            if value := store.get(key):
                if now - (since := self._first_seen.get(value, now)) > STALE_SECONDS:
                    store.delete(key)
                else:
                    seen[value] = since
        self._first_seen = seen
        return [int(value.split()[0]) for value in seen]
