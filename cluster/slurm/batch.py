"""Write, queue and requeue a SLURM batch job, and ask how much time it has left."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence

from cluster.slurm.commands import TIMEOUT_SECONDS, run_command
from cluster.work import ClusterError

MAX_NODES = 10_000

_REFUSED = {
    **dict.fromkeys(["--nodes", "-N"], "give --nodes to sweep"),
    **dict.fromkeys(["--time", "-t"], "give --time to sweep"),
    **dict.fromkeys(["--array", "-a"], "one job runs the whole grid"),
    "--wrap": "the job runs the grid",
}
_QUIET = ("--quiet", "-Q")
"""These are left out, since sbatch would then not print the job's id."""
_SIZE_OPTION = re.compile(
    r"-[cn]|--(cpus-per-|ntasks(?!-per-(core|socket))|mincpus|tres-per-task=(.*,)?cpu\b)"
)
"""Options by which a user asks for something other than whole nodes.

The tasks of a core or a socket are only upper limits: alone, they would get one CPU a node.
"""
_SHARING_OPTION = re.compile(r"-s|--oversubscribe|--exclusive=(user|mcs)")
"""Options that let other jobs share the nodes, and so rule out our --exclusive."""


class JobId(str):
    """A job's id, which also knows its cluster if sbatch was told to choose one."""

    cluster: str | None = None


def seconds_in(time: str) -> int | None:
    """Parse a duration in one of SLURM's formats; None if it is invalid."""
    if not (found := re.fullmatch(r"(?:([0-9]{1,4})-)?([0-9]{1,7}(?::[0-9]{1,7}){0,2})", time)):
        return None
    days, clock = found[1], [int(part) for part in found[2].split(":")]
    units = (3600, 60, 1) if days or len(clock) == 3 else (60, 1)
    return 86400 * int(days or 0) + sum(n * unit for n, unit in zip(clock, units, strict=False))


def job_options(name: str, nodes: int, time: str, extra: Iterable[str]) -> list[str]:
    """All of a job's options, one word each. The user's come last, so they win."""
    if type(nodes) is not int or not 1 <= nodes <= MAX_NODES:
        raise ClusterError(f"--nodes must be an integer from 1 to {MAX_NODES:,}, not {nodes!r}.")
    if not seconds_in(time):
        raise ClusterError(
            f"--time must be MINUTES, HOURS:MINUTES:SECONDS or DAYS-HOURS, not {time!r}."
        )
    user_options = [option for option in _joined(extra) if option not in _QUIET]
    sets_size = any(map(_SIZE_OPTION.match, user_options))
    sharing = next(filter(_SHARING_OPTION.match, user_options), None)
    if sharing and not sets_size:
        warnings.warn(
            f"With {sharing} the job does not take whole nodes, and SLURM may give it one CPU on "
            "each. Say how many it needs, as with --cpus-per-task=32.",
            stacklevel=2,
        )
    sets_exclusive = any(option.startswith("--exclusive") for option in user_options)
    return [
        "--job-name=sweep-" + re.sub(r"[^\w.-]", "_", name)[:60],
        f"--nodes={nodes}",
        f"--time={time}",
        *([] if sets_size or sharing or sets_exclusive else ["--exclusive"]),
        "--requeue",
        "--no-kill",  # The job outlives the loss of any node but its first.
        "--open-mode=append",
        *user_options,
    ]


def _joined(words: Iterable[str]) -> list[str]:
    """Join each value to its option, or sbatch would take a stray word for the script."""
    options: list[str] = []
    for word in words:
        if not isinstance(word, str) or not word.isprintable():
            raise ClusterError(f"An option for sbatch must be one line of text, not {word!r}.")
        if re.match(r"--?[A-Za-z]", word):
            name = word.partition("=")[0] if word.startswith("--") else word[:2]
            if name in _REFUSED:
                raise ClusterError(f"{name} cannot be passed on to sbatch: {_REFUSED[name]}.")
            options.append(word)
        elif options and word and re.fullmatch(r"--[\w-]+|-\w", options[-1]):
            options[-1] += f"={word}" if options[-1].startswith("--") else word
        else:
            raise ClusterError(f"{word!r} is not an option for sbatch, nor the value of one.")
    return options


def script(options: Sequence[str], body: str) -> str:
    return "\n".join(["#!/bin/sh", *(f"#SBATCH {_quoted(each)}" for each in options), "", body])


def _quoted(option: str) -> str:
    """Quote by sbatch's rules, which are not the shell's."""
    if re.fullmatch(r"[\w=:,./%@+-]+", option):
        return option
    return '"' + re.sub(r'(["\\])', r"\\\1", option) + '"'


def queue(options: Sequence[str], text: str) -> JobId:
    """Queue the script. Its options are given again: SBATCH_ variables outrank a script's."""
    timeout = None if {"--wait", "-W"} & set(options) else TIMEOUT_SECONDS
    answer = run_command("sbatch", "--parsable", *options, script=text, timeout=timeout)
    if not (found := re.search(r"^(\d+)(?:;(\S+))?$", answer, re.MULTILINE)):
        raise ClusterError(f"sbatch queued no job. {answer}".strip())
    job = JobId(found[1])
    job.cluster = found[2]
    return job


def seconds_left() -> int | None:
    """The time until this process's job reaches its limit; None if it has none."""
    job = os.environ["SLURM_JOB_ID"]
    answer = run_command("squeue", "--noheader", f"--jobs={job}", "--format=%L")
    if (seconds := seconds_in(answer)) is None and answer != "UNLIMITED":
        raise ClusterError(f"squeue gave {answer!r} as the time that job {job} has left")
    return seconds


def requeue() -> None:
    """Make SLURM end this run of the job, and start it again under the same id."""
    run_command("scontrol", "requeue", os.environ["SLURM_JOB_ID"])
