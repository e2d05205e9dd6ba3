"""Users' objectives and algorithms: finding, hashing, shipping, storing and running their code."""

from sweep.usercode.code import UserCode
from sweep.usercode.discover.finding import find_code

__all__ = ["UserCode", "find_code"]
