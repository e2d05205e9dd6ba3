"""What differs between Windows and POSIX systems: processes, signals, open files and shells.

This module is pickled by value for Ray's workers, and run by their children before they can import
anything of ours. So at its top it imports only the standard library.
"""

import contextlib
import ctypes
import errno
import faulthandler
import mmap
import os
import re
import select
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from multiprocessing import connection as pipes
from pathlib import Path
from typing import Any, TypeVar

WINDOWS = sys.platform == "win32"
HAS_RAY = not WINDOWS
"""Whether parallel runs use Ray. It did not start under Wine, so it is untested on Windows."""

IN_USE_SECONDS = 5.0
"""How long to wait for another program to close a file."""
STATE_BYTES = 24
PR_SET_PDEATHSIG = 1

T = TypeVar("T")


class WorkerProcess(ABC):
    """A Python script that ends with this process, as do the processes that it starts.

    Ctrl-C does not reach it. It gets its end of `connection` and `state` from `join_parent`.
    """

    process: subprocess.Popen[bytes]
    connection: Any
    state: Any
    """Three floats in memory that both processes share."""

    @abstractmethod
    def wait(self, seconds: float) -> bool:
        """Whether the connection has a message or has closed. Output may end the wait early."""

    @abstractmethod
    def read_output(self) -> bytes:
        """What it has printed since the last call. This never blocks."""

    @abstractmethod
    def abort(self) -> None:
        """Ask it to print its stack and die."""

    @abstractmethod
    def kill(self) -> None:
        """End it, and whatever it has started. Call this once."""


if sys.platform != "win32":

    class PosixWorker(WorkerProcess):
        """A worker that leads a process group."""

        def __init__(self, script: str, environment: Mapping[str, str]) -> None:
            self.connection, child_end = pipes.Pipe()
            with child_end, tempfile.TemporaryFile() as shared:
                shared.truncate(STATE_BYTES)
                self.state = memoryview(mmap.mmap(shared.fileno(), 0)).cast("d")
                descriptors = (child_end.fileno(), shared.fileno())
                arguments = (os.getpid(), *descriptors)
                self.process = _python(
                    script, arguments, environment, pass_fds=descriptors, process_group=0
                )
            # If this process is killed, the pipe closes, and the shell kills the child's group.
            # Ray kills a worker's own children first, so it is a subshell that waits.
            self._reaper = subprocess.Popen(
                ["/bin/sh", "-c", "exec 3<&0; (read _ <&3; kill -9 0) & wait"],
                stdin=subprocess.PIPE,
                process_group=self.process.pid,
            )
            assert self.process.stdout is not None
            self._output = self.process.stdout.fileno()
            os.set_blocking(self._output, False)
            self._sources = {self.connection.fileno(), self._output}

        def wait(self, seconds: float) -> bool:
            return self.connection.fileno() in select.select(self._sources, [], [], seconds)[0]

        def read_output(self) -> bytes:
            try:
                chunk = os.read(self._output, 1 << 20)
            except BlockingIOError:
                return b""
            if not chunk:
                self._sources.discard(self._output)
            return chunk

        def abort(self) -> None:
            self.process.send_signal(signal.SIGUSR1)

        def kill(self) -> None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
            self.process.wait()
            self._reaper.communicate()

    start_worker = PosixWorker

    def join_parent() -> tuple[Any, Any]:
        """In a worker: die with the parent, or first if memory runs out, and explain a crash."""
        parent, socket, shared = map(int, sys.argv[1:])
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
            with contextlib.suppress(OSError):
                Path("/proc/self/oom_score_adj").write_text("1000")
        if os.getppid() != parent:
            sys.exit()
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        faulthandler.enable()
        faulthandler.register(signal.SIGUSR1, chain=True)
        os.set_inheritable(socket, False)
        return pipes.Connection(socket), memoryview(mmap.mmap(shared, 0)).cast("d")

    def describe_exit(code: int) -> tuple[bool, str]:
        """Whether a process with this exit code seems to have lacked memory, and how it ended."""
        if code == -signal.SIGKILL:
            return True, "was killed, most likely for lack of memory"
        return False, f"died: {signal.strsignal(-code)}" if code < 0 else f"exited with code {code}"

    def kill(pid: int) -> None:
        os.kill(pid, signal.SIGKILL)

    def signal_main_thread(number: int) -> None:
        signal.pthread_kill(threading.main_thread().ident or 0, number)

    @contextlib.contextmanager
    def locked(path: Path) -> Iterator[None]:
        import fcntl

        with path.open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def private_folder(name: str) -> Path:
        """A temporary folder that lasts, and to which only this user can write."""
        folder = Path(tempfile.gettempdir()) / f"{name}-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid != os.getuid() or status.st_mode & 0o022:
            raise PermissionError(f"others can write to {folder}; remove it, or set TMPDIR")
        return folder

else:
    import msvcrt
    from ctypes import wintypes

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _Handle = wintypes.HANDLE
    _CREATE_SUSPENDED = 0x4
    _EXTENDED_LIMITS, _DIE_ON_UNHANDLED_EXCEPTION, _KILL_ON_JOB_CLOSE = 9, 0x400, 0x2000
    _SET_QUOTA_AND_TERMINATE = 0x101
    _NO_CRASH_DIALOGS = 0x3
    _FOREVER = -1
    _NO_MEMORY = 0xC0000017
    _EXCEPTIONS = {
        0xC0000005: "access violation",
        0xC000001D: "illegal instruction",
        0xC00000FD: "stack overflow",
        0xC0000409: "aborted",
        _NO_MEMORY: "out of memory",
    }

    class _JobLimits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, on 64-bit Windows."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", wintypes.DWORD),
            ("others", ctypes.c_int64 * 15),
        )

    def _checked(result: int) -> int:
        if not result:
            raise ctypes.WinError(ctypes.get_last_error())
        return result

    class WindowsWorker(WorkerProcess):
        """A worker in a job object. Windows kills a job's processes when its last handle closes."""

        def __init__(self, script: str, environment: Mapping[str, str]) -> None:
            import psutil

            self._job = _Handle(_checked(_kernel.CreateJobObjectW(None, None)))
            limits = _JobLimits(flags=_KILL_ON_JOB_CLOSE | _DIE_ON_UNHANDLED_EXCEPTION)
            setting = _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
            _checked(_kernel.SetInformationJobObject(self._job, *setting))
            self._abort = _checked(_kernel.CreateEventW(None, True, False, None))
            name = f"pso-sweep-{uuid.uuid4().hex}"
            self.state = memoryview(mmap.mmap(-1, STATE_BYTES, name)).cast("d")
            # The output is only polled, so its pipe is large enough not to hold the worker up.
            self._output, written = _Handle(), _Handle()
            ends = ctypes.byref(self._output), ctypes.byref(written)
            _checked(_kernel.CreatePipe(*ends, None, 1 << 20))
            self._reader = os.fdopen(msvcrt.open_osfhandle(self._output.value or 0, 0), "rb", 0)
            self.connection, child_end = pipes.Pipe()
            with child_end, os.fdopen(msvcrt.open_osfhandle(written.value or 0, 0), "wb") as output:
                handles = [child_end.fileno(), self._abort]
                for handle in handles:
                    os.set_handle_inheritable(handle, True)
                # It is suspended until it is in the job, since the python.exe of a virtual
                # environment starts the real one at once. Ctrl-C stays in our own console.
                self.process = _python(
                    script,
                    (*handles, name),
                    environment,
                    output,
                    startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
                    creationflags=_CREATE_SUSPENDED | subprocess.CREATE_NO_WINDOW,
                )
            opened = _Handle(_kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, self.process.pid))
            try:
                _checked(_kernel.AssignProcessToJobObject(self._job, opened))
                psutil.Process(self.process.pid).resume()
            except BaseException:
                self.kill()
                raise
            finally:
                _kernel.CloseHandle(opened)

        def wait(self, seconds: float) -> bool:
            return bool(pipes.wait([self.connection], seconds))

        def read_output(self) -> bytes:
            size = wintypes.DWORD()
            _kernel.PeekNamedPipe(self._output, None, 0, None, ctypes.byref(size), None)
            return self._reader.read(size.value) if size.value else b""

        def abort(self) -> None:
            _kernel.SetEvent(_Handle(self._abort))

        def kill(self) -> None:
            _kernel.CloseHandle(self._job)
            _kernel.CloseHandle(_Handle(self._abort))
            self.process.kill()
            self.process.wait()

    start_worker = WindowsWorker

    def join_parent() -> tuple[Any, Any]:
        pipe, abort = map(int, sys.argv[1:3])

        def await_abort() -> None:
            _kernel.WaitForSingleObject(_Handle(abort), _FOREVER)
            faulthandler.dump_traceback()
            os._exit(1)

        _kernel.SetErrorMode(_NO_CRASH_DIALOGS)
        for stream in (sys.stdout, sys.stderr):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
        faulthandler.enable()
        threading.Thread(target=await_abort, daemon=True).start()
        os.set_handle_inheritable(pipe, False)
        state = memoryview(mmap.mmap(-1, STATE_BYTES, sys.argv[3])).cast("d")
        return pipes.PipeConnection(pipe), state

    def describe_exit(code: int) -> tuple[bool, str]:
        if code < 0xC0000000:
            return False, f"exited with code {code}"
        return code == _NO_MEMORY, f"died: {_EXCEPTIONS.get(code, f'exception {code:#X}')}"

    def kill(pid: int) -> None:
        os.kill(pid, signal.SIGTERM)  # This is TerminateProcess, which cannot be caught.

    def signal_main_thread(number: int) -> None:
        signal.raise_signal(number)

    @contextlib.contextmanager
    def locked(path: Path) -> Iterator[None]:
        from filelock import FileLock

        with FileLock(path):
            yield

    def private_folder(name: str) -> Path:
        folder = Path(tempfile.gettempdir()) / name  # Each user has a temporary folder.
        folder.mkdir(mode=0o700, exist_ok=True)
        return folder


def _python(
    script: str,
    arguments: Iterable[object],
    environment: Mapping[str, str],
    output: Any = subprocess.PIPE,
    **options: Any,
) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", script, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=subprocess.STDOUT,
        env={**os.environ, **environment},
        **options,
    )


class FileInUse(PermissionError):
    """Windows has kept refusing a file, which has not been changed."""


def when_not_in_use(use: Callable[[], T], *paths: Path) -> T:
    """Call `use`, again and again if need be, while another program keeps it from `paths`.

    Windows lets nobody replace, move or delete a file that is open, nor open one that is being
    renamed. It answers as it does to a user who has no right to the file.
    """
    deadline = time.monotonic() + IN_USE_SECONDS
    while True:
        try:
            return use()
        except PermissionError:
            if not WINDOWS or any(map(os.path.isdir, paths)):
                raise
            if time.monotonic() > deadline:
                name = next(filter(os.path.exists, paths), paths[-1]).name
                cause = f"{name} is open in another program, or access to it is denied"
                raise FileInUse(errno.EACCES, cause) from None
            time.sleep(0.005)


def shell_join(arguments: Iterable[object]) -> str:
    """Arguments to paste into this system's shell; on Windows, PowerShell, and mostly cmd too."""
    words = list(map(str, arguments))
    if not WINDOWS:
        return shlex.join(words)
    return " ".join(map(_windows_word, words))


def _windows_word(word: str) -> str:
    if re.fullmatch(r"[\w+:./\\-]+", word):
        return word
    if re.search(r"[$`\"\u201c-\u201e]", word):  # PowerShell acts on these in double quotes.
        return "'" + re.sub(r"['\u2018-\u201b]", r"\g<0>\g<0>", word) + "'"
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", word) + '"'
