"""Real launches in processes of their own, for a few milliseconds each.

One process imports everything, and forks for each launch. A launch can be told to kill or to
freeze itself just before its nth change to the storage.
"""

import errno
import functools
import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

FROZEN = "frozen"
KILLED = -9


class Launcher:
    def __init__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._launches = []
        self._parent = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"NUMBA_DISABLE_JIT": "1", "OMP_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def start(self, grid, out, **conditions):
        """Launch `grid`, or resume if it is None. See `_arrange` for the conditions."""
        files = Path(tempfile.mkdtemp(dir=self._folder.name))
        order = {"grid": grid, "out": str(out), "files": str(files), "conditions": conditions}
        self._launches = [launch for launch in self._launches if launch.state in (None, FROZEN)]
        self._launches.append(Launch(self, self.ask(order), files))
        return self._launches[-1]

    def run(self, grid, out, **conditions):
        return self.start(grid, out, **conditions).wait()

    def ask(self, question):
        print(json.dumps(question), file=self._parent.stdin, flush=True)
        return json.loads(self._parent.stdout.readline())

    def close(self):
        for launch in self._launches:
            launch.kill()
        self._parent.communicate()
        self._folder.cleanup()


class Launch:
    def __init__(self, launcher, pid, files):
        self._launcher, self.pid, self._files = launcher, pid, files
        self.state = None
        """After `wait`: FROZEN, KILLED or the exit code."""

    def wait(self):
        self.state = self._launcher.ask(self.pid)
        assert self.state in (FROZEN, KILLED, 0, 1, 2), (self.state, self.said)
        assert "Traceback" not in self.said, self.said
        return self

    def thaw(self):
        if self.state == FROZEN:
            os.kill(self.pid, signal.SIGCONT)
            self.wait()
        return self

    def kill(self):
        if self.state in (None, FROZEN):
            os.kill(self.pid, signal.SIGKILL)
            self.state = self._launcher.ask(self.pid)

    @property
    def said(self):
        return self._text("said")

    @property
    def stored(self):
        """The trials whose rows the store has told this launch are safe."""
        return set(self._text("stored").split())

    def _text(self, name):
        path = self._files / name
        return path.read_text() if path.exists() else ""


def _arrange(out, kill_at=None, freeze_at=(), host=None, flock="works", lease="works", **settings):
    """Set up this process for a launch that writes every trial apart, into small parts.

    kill_at, freeze_at: Numbers of changes to the storage, from 0.
    host: Pretend to be another machine.
    flock: "works", "missing", or "local" to a machine that no other launch is on.
    lease: "works"; "rash", which takes every rival for dead; or "blind", which besides never
        notices that it has been taken over.
    settings: `expiry` of a claim, `retry_seconds` with S3 and `flush`, in seconds; `part_bytes`.
    """
    import fcntl

    from sweep.run import coordinator
    from sweep.run.recording import recorder
    from sweep.store import errors
    from sweep.store.backends import lease as leases
    from sweep.store.backends.s3 import S3Folder
    from sweep.store.parts import open_part

    coordinator.SERIAL_BATCH_SECONDS = 1e-6
    recorder.FLUSH_SECONDS = settings.get("flush", 0)
    if not recorder.FLUSH_SECONDS:
        recorder.BACKLOG_BYTES = 1
    open_part.PART_BYTES = settings.get("part_bytes", 8000)
    errors.PAUSE_SECONDS = 0.01
    S3Folder.retry_seconds = settings.get("retry_seconds", 60)
    if expiry := settings.get("expiry"):
        leases.EXPIRY_SECONDS, leases.RENEW_SECONDS = expiry, expiry / 2
    if host:
        socket.gethostname = leases._kernel = lambda: host
    if flock != "works":
        fcntl.flock = _no_flock if flock == "missing" else lambda *_: None
    if lease != "works":
        leases.Claim.is_abandoned = lambda *_: True
    if lease == "blind":
        leases.Lease._renew = lambda _: None

    steps = itertools.count()

    def step():
        if threading.current_thread().name != "lease":
            number = next(steps)
            if number == kill_at or number in freeze_at:
                stop = signal.SIGKILL if number == kill_at else signal.SIGSTOP
                signal.pthread_kill(threading.get_ident(), stop)

    def on_disk(event, arguments):
        changes = event in ("os.rename", "os.remove")
        if (changes or (event == "open" and arguments[1] in ("w", "x"))) and out in str(
            arguments[0]
        ):
            step()

    sys.addaudithook(on_disk)
    for name in ("put", "move", "delete"):
        method = getattr(S3Folder, name)
        setattr(S3Folder, name, lambda *arguments, method=method: step() or method(*arguments))


def _no_flock(*_):
    raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))


def _launch(grid, out, files, conditions):
    import sweep
    from sweep.store.parts.writer import PartWriter

    said, stored = (os.open(f"{files}/{n}", os.O_WRONLY | os.O_CREAT) for n in ("said", "stored"))
    os.dup2(said, 1)
    os.dup2(said, 2)
    append = PartWriter.append

    def append_and_tell(series, rows):
        append(series, rows)
        if "best_value" in rows.column_names:
            os.write(stored, "".join(f"{each}\n" for each in rows["trial_id"]).encode())

    PartWriter.append = append_and_tell
    _arrange(out, **conditions)
    try:
        if grid is None:
            sweep.resume(out, serial=True, progress=False)
        else:
            sweep.launch(grid, out, serial=True, progress=False)
    except (sweep.InputError, sweep.RunError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, sweep.InputError) else 1
    return 0


def _serve():
    import gc
    import traceback

    import sweep
    from sweep.run.recording import provenance
    from tests.support.sweeps import tiny_grid

    provenance.version = functools.cache(provenance.version)  # A third of a launch's time.
    with tempfile.TemporaryDirectory() as out:
        sweep.launch(tiny_grid(1, name=["s-pso", "ds-pso"]), out, serial=True, progress=False)
    gc.disable()
    for question in map(json.loads, sys.stdin):
        if isinstance(question, int):
            status = os.waitpid(question, os.WUNTRACED)[1]
            answer = FROZEN if os.WIFSTOPPED(status) else os.waitstatus_to_exitcode(status)
        elif not (answer := os.fork()):
            try:
                os.setpgid(0, 0)  # Frozen, it then hangs up with this process and not with a shell.
                signal.alarm(600)  # Nor does it run on for long if the tests are killed.
                os._exit(_launch(**question))
            finally:
                traceback.print_exc()
                os._exit(3)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _serve()
