"""Revisions of users' code from the first release, whose hash covered fewer of the user's files.

A revision now ends in `+` and a second hash if the code reaches files that the first leaves out.
"""

import re
from collections.abc import Callable, Mapping

NOTICE = (
    "An earlier release stored these trials, and its revisions did not cover all of the code that "
    "they reached. What they covered is unchanged, so the trials are kept. If you have edited the "
    "rest since, use --on-change rerun."
)
_SECOND_HASH = re.compile(r"\+[0-9a-f]{8}\b")


def is_narrow_revision(
    old: str, new: str, has_stored_code: Callable[[str], bool], former: Mapping[str, str | None]
) -> bool:
    """Whether `old` is the revision that the first release gave to the code of revision `new`.

    That release stored no code, which tells its revisions from later ones without a second hash.
    `former` has its revisions of functions that no file holds, by their present revisions.
    """
    return all(
        a == b or (a in (_SECOND_HASH.sub("", b), former.get(b)) and not has_stored_code(a))
        for a, b in zip(old.split("/"), new.split("/"), strict=True)
    )
