"""The names of what a directory holds beside its rows, and the small JSON files among them."""

import json
from typing import Any

from sweep.errors import InputError
from sweep.store.backends.folder import Folder

PLAN = "_plan/configurations.pq"
PROGRESS = "_progress.json"
SCORECARD = "_scorecard.json"
SUPERSEDED = "_superseded"
DAMAGED = "_damaged"


def read_json(folder: Folder, name: str) -> dict[str, Any] | None:
    data = folder.read(name)
    if data is None:
        return None
    try:
        saved = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} in {folder.location} is damaged: {error}.") from None
    if not isinstance(saved, dict):
        raise InputError(f"{name} in {folder.location} is damaged: it is not a JSON object.")
    return saved


def write_json(folder: Folder, name: str, content: dict[str, Any]) -> None:
    folder.write(name, json.dumps(content, indent=1).encode() + b"\n")
