import shlex
import sys
from typing import Annotated, Any, Unpack

import typer
from typer.core import TyperCommand

from sweep.cli.flags import takes_flags
from sweep.run.options import RunOptions


class Command(TyperCommand):
    """A command that, with --slurm, passes unknown options on to sbatch."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--slurm" not in args:
            return super().parse_args(ctx, args)
        known: dict[str, Any] = {name: each for each in self.get_params(ctx) for name in each.opts}
        ours: list[str] = []
        theirs: list[str] = []
        words, has_grid, may_be_value = iter(args), False, False
        for word in words:
            name, equals, _ = word.partition("=")
            if word == "--":
                theirs += words
            elif word.startswith("-") and name in known:
                takes_next = not (equals or known[name].is_flag)
                ours += [word, next(words, "")] if takes_next else [word]
            elif word.startswith("-") or has_grid or may_be_value:
                theirs.append(word)
            else:
                ours.append(word)
                has_grid = True
            may_be_value = word.startswith("-") and not equals and name not in known
        return super().parse_args(ctx, [*ours, *(f"--sbatch={word}" for word in theirs)])


@takes_flags
def submit(
    grid: Annotated[str, typer.Argument(metavar="GRID", help="The grid file.")],
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="URL", help="Ray's dashboard, such as http://HOST:8265."),
    ] = None,
    out: Annotated[
        str | None,
        typer.Option(
            "--out",
            metavar="DIR",
            help="A directory, or s3://BUCKET/FOLDER. For Ray, an absolute path on the head.  "
            "[default for SLURM: results/NAME]",
        ),
    ] = None,
    slurm: Annotated[
        bool,
        typer.Option(
            "--slurm",
            help="Queue a SLURM job, which queues itself again until the sweep is done. "
            "Options not listed here, such as --partition=long, go on to sbatch.",
        ),
    ] = False,
    nodes: Annotated[
        int | None, typer.Option("--nodes", metavar="N", help="Nodes for SLURM.  [default: 1]")
    ] = None,
    time: Annotated[
        str | None,
        typer.Option("--time", metavar="T", help="SLURM's limit on each run, such as 12:00:00."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the SLURM job's script, and queue nothing.")
    ] = False,
    sbatch: Annotated[list[str] | None, typer.Option("--sbatch", hidden=True)] = None,
    **options: Unpack[RunOptions],
) -> None:
    """Launch a grid as a job of SLURM or Ray, and print the job's id."""
    from sweep.submission.destinations import submit

    job = submit(
        grid,
        out,
        address=address,
        slurm=slurm,
        nodes=nodes,
        time=time,
        sbatch=sbatch or (),
        dry_run=dry_run,
        **options,
    )
    print(job, end="" if dry_run else "\n")
    if dry_run:
        return
    if address is None:
        cluster = f" -M {shlex.quote(name)}" if (name := getattr(job, "cluster", None)) else ""
        commands = f"  squeue{cluster} --jobs {job}\n  scancel{cluster} {job}"
    else:
        target = shlex.join(["--address", address, job])
        commands = f"  ray job logs --follow {target}\n  ray job stop {target}"
    print(
        f"The job goes on without this machine. To follow it, or to stop it:\n{commands}",
        file=sys.stderr,
    )
