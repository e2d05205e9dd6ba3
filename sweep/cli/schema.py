import json


def schema() -> None:
    """Print the JSON Schema of grid files, for editors."""
    from sweep.grid.schema import json_schema

    print(json.dumps(json_schema(), indent=2))
