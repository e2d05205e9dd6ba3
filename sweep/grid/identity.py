"""Ids and random seeds, derived from content and never from position.

Stored results are matched by these hashes, so nothing here may ever change.
"""

import json
from collections.abc import Mapping
from hashlib import blake2b


def setting_key(name: str, non_defaults: Mapping[str, object]) -> str:
    """The canonical name of an algorithm or function, with the parameters not at their defaults."""
    plain = {
        key: int(value) if isinstance(value, float) and value.is_integer() else value
        for key, value in non_defaults.items()
    }
    return json.dumps([name, plain], sort_keys=True, separators=(",", ":"))


def config_id(algorithm_key: str, function_key: str) -> str:
    return _digest(b"configuration", f"{algorithm_key}\n{function_key}", 8).hex()


def trial_id(config: str, seed: int, trial: int) -> str:
    return _digest(b"trial", f"{config}\n{seed}\n{trial}", 12).hex()


def instance_seed(function: str, seed: int, trial: int) -> bytes:
    """Seeds the shift and rotation. It leaves the algorithm out, so all meet the same instances."""
    return _digest(b"instance", f"{function}\n{seed}\n{trial}", 32)


def optimizer_seed(trial: str) -> bytes:
    return _digest(b"optimizer", trial, 32)


def noise_seed(trial: str) -> bytes:
    return _digest(b"noise", trial, 32)


def _digest(purpose: bytes, text: str, size: int) -> bytes:
    return blake2b(text.encode(), digest_size=size, person=purpose).digest()
