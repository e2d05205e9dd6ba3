from typing import Unpack

from sweep.analysis.options import ImportanceOptions
from sweep.cli import printing
from sweep.cli.flags import takes_flags


@takes_flags
def importance(
    directories: printing.Directories,
    format: printing.Format = None,
    json: printing.Json = False,
    output: printing.Output = None,
    **options: Unpack[ImportanceOptions],
) -> None:
    """Show how much of the variance each parameter, and each pair, explains."""
    from sweep.analysis.output.importance_table import condense_importance
    from sweep.analysis.output.tables import render
    from sweep.analysis.statistics.importance import importance

    style = printing.chosen_format(format, json, output)
    with printing.warnings_on_stderr():
        table = importance(directories, **options)
        printing.write_output(
            render(table if style in ("csv", "json") else condense_importance(table), style), output
        )
