"""Finding the code that a name such as `my_file.py:f` refers to, and computing its revision."""

import hashlib
import inspect
import os
import sys
import traceback
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sweep.errors import InputError
from sweep.text import did_you_mean, first_few, show
from sweep.usercode.code import MAIN, FunctionReference, UnpickledFunctions, UserCode
from sweep.usercode.discover.stale_modules import edited_since_start, stale_names
from sweep.usercode.sources.bundle import BundleCollector, digest
from sweep.usercode.sources.locating import has_extensions, locate, root_of

PassedFunctions = Mapping[str, Callable[..., Any]]
"""The functions that a Python caller passed, by the names that they were given."""

_FORMS = '"my_file.py:my_function" or "package.module:name"'


def find_code(
    names: str | Mapping[str, str],
    base: Path,
    data: Sequence[Path] = (),
    passed: PassedFunctions | None = None,
) -> UserCode:
    """Find the code that a grid in `base` names: one function, or one for each of some roles.

    Its revision is a hash of the named files with what they import from beside them, and of the
    functions that no file holds. If it uses other files, a second hash follows a plus sign.
    """
    names = {MAIN: names} if isinstance(names, str) else names
    passed = passed or {}
    collector = BundleCollector(data)
    references, hashes, objects = [], {}, {}
    for role, name in names.items():
        if name.startswith("__main__:") and name in passed:
            references.append(FunctionReference(role, name, None))
            objects[role] = passed[name]
            continue
        reference, path = _resolve(role, name, base)
        references.append(reference)
        if reference.module and path:
            hashes[role] = collector.start_from(reference.module, path)
    if data and not hashes and not objects:
        raise InputError(
            f"{references[0].module} is installed, not shipped, so it takes no `files`"
        )

    code = UserCode(tuple(references), "")
    parts: dict[str, str] = {}
    unhashed: dict[str, bytes] = {}
    original = None
    if objects:
        from sweep.usercode.pickling.pickler import FunctionPickler, identify

        pickler = FunctionPickler(objects)
        code = replace(code, pickled=pickler.pickled)
        original = UnpickledFunctions(objects, pickler.generators)
        _collect_reached(pickler.modules, collector)
        for found in pickler.references:
            collector.add_referenced(found, None, base)
        for role, function in objects.items():
            hashes[role], rest, named = identify(function, names[role])
            parts |= named
            if role == MAIN:
                code = replace(code, format_1_revision=identify(function, names[role], 1).core)
            unhashed |= {f"<{role}>": rest} if rest else {}

    code = _load_and_collect(code, collector)
    for reference in references:
        hashes[reference.role] = hashes.get(reference.role) or _installed_revision(code, reference)
    revision = digest({role: core.encode() for role, core in hashes.items()})
    revision = hashes[MAIN] if [*hashes] == [MAIN] else revision
    if unhashed := unhashed | collector.unhashed_files(base):
        revision += f"+{digest(unhashed)[:8]}"
    for file, content in code.bundle.files.items() if code.bundle else ():
        parts[Path(os.path.relpath(file, base)).as_posix()] = digest({Path(file).name: content})

    caveats = []
    if left_out := collector.left_out():
        caveats.append(
            f"{code.name} seems to use {first_few(left_out)}. What `files` does not list is not "
            "shipped or stored, and an edit of it goes unnoticed."
        )
    space = code.space
    from_caller = any(name in passed for name in names.values())
    stale = dict(stale_names(space.modules)) if space and from_caller else {}
    in_files = code.bundle and any(each.module in code.bundle.modules for each in references)
    if in_files or any(map(edited_since_start, stale.values())):
        original = None
    if stale:
        caveats.append(
            f"In this session, {first_few([*stale])} differs from what its file gives. "
            + ("A serial run takes the session's, and workers " if original else "Trials ")
            + "take the file's, which is what the revision covers."
        )
    return replace(code, revision=revision, original=original, parts=parts, caveats=tuple(caveats))


def _resolve(role: str, name: str, base: Path) -> tuple[FunctionReference, Path | None]:
    """Parse a name. Returns the reference, and its module's file unless the module is installed."""
    if not name.isprintable():
        raise InputError(f"{show(name)} holds a backslash escape. Use forward slashes")
    if name.startswith("__main__:"):
        raise InputError(
            f"{name.partition(':')[2]} was passed as a function object, and no file holds "
            "it. Call sweep.launch again from the script or notebook that defines it"
        )
    where, _, attribute = (part.strip() for part in name.rpartition(":"))
    if not where or not all(part.isidentifier() for part in attribute.split(".")):
        raise InputError(f"{show(name)} names no function. Write {_FORMS}")
    path: Path | None
    if where.lower().endswith(".py"):
        where = Path(unicodedata.normalize("NFC", where.replace("\\", "/"))).as_posix()
        module, path = _in_file(where, base)
    elif all(part.isidentifier() for part in where.split(".")):
        module, path = where, _in_module(where, base)
    else:
        raise InputError(f"{show(where)} is neither a .py file nor a module. Write {_FORMS}")
    return FunctionReference(role, f"{where}:{attribute}", module), path


def _in_file(where: str, base: Path) -> tuple[str, Path]:
    spellings = [base / os.path.expanduser(unicodedata.normalize(f, where)) for f in ("NFC", "NFD")]  # noqa: PTH111
    path = next((path.resolve() for path in spellings if os.path.isfile(path)), None)  # noqa: PTH113
    if path is None:
        beside = (os.path.relpath(file, base) for file in spellings[0].parent.glob("*.py"))
        raise InputError(f"there is no file {show(where)} in {base}.{did_you_mean(where, beside)}")
    root = path.parent
    parts = [] if path.name == "__init__.py" else [path.stem.replace(".", "_")]
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        root, parts = root.parent, [root.name, *parts]
    module = ".".join(parts) or "__init__"
    return f"{module}_" if module in ("sweep", "__main__") else module, path


def _in_module(module: str, base: Path) -> Path | None:
    """The file of a module that lies beside the grid or in a checkout."""
    if (path := locate(base, module)) and path.is_file():
        return path
    top = module.partition(".")[0]
    spec = PathFinder.find_spec(top) or find_spec(top)
    if spec is None:
        raise InputError(f"there is no module {show(module)} in {base}, and none is installed")
    home = Path(next(iter(spec.submodule_search_locations or ()), spec.origin or ""))
    installed = {"site-packages", "dist-packages"} & set(home.parts)
    if not installed and top not in sys.stdlib_module_names:
        path = locate(home.parent.resolve(), module)
        if path and path.is_file():
            return path
    return None


def _collect_reached(modules: Mapping[str, Path], collector: BundleCollector) -> None:
    for name, path in modules.items():
        root, top = root_of(name, path), name.partition(".")[0]
        if has_extensions(root, top):
            collector.leave_out(top)
        else:
            collector.add(name, path)


def _load_and_collect(code: UserCode, collector: BundleCollector) -> UserCode:
    """Import the code, and repeat until importing it reveals no further module of the user's."""
    bundle = collector.finish()
    while True:
        code = replace(code, bundle=bundle, revision=digest({"": code.pickled or b""}))
        if bundle or not code.pickled:
            check_loads(code)
        if space := code.space:
            undeclared_imports = space.undeclared_imports.items()
            _collect_reached(
                {n: path for n, path in undeclared_imports if path.is_file()}, collector
            )
        if (bundle := collector.finish()) == code.bundle:
            return code


def check_loads(code: UserCode) -> None:
    """Raise InputError, with the cause, unless every function can be imported."""
    for reference in code.references:
        _check_function(code, reference)


def _check_function(code: UserCode, reference: FunctionReference) -> None:
    where, _, attribute = reference.name.rpartition(":")
    try:
        module = code.module(reference.module) if reference.module else code.load(reference.role)
    except (Exception, SystemExit) as error:
        what = where if reference.module else f"what {reference.name} needs"
        raise InputError(f"importing {what} failed{_cause(error, code)}") from None
    try:
        found = code.load(reference.role)
    except AttributeError:
        names = (name for name, value in vars(module).items() if callable(value))
        raise InputError(
            f"{where} defines no {show(attribute)}.{did_you_mean(attribute, names)}"
        ) from None
    if not callable(found) or (reference.module and isinstance(found, type)):
        raise InputError(f"{reference.name} is of type {type(found).__name__}, not a function")


def _cause(error: BaseException, code: UserCode) -> str:
    if isinstance(error, SyntaxError):
        return f" at line {error.lineno} of {error.filename}: {type(error).__name__}: {error.msg}"
    theirs = set(map(str, code.paths))
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in theirs]
    place = f" at line {frames[-1].lineno} of {frames[-1].filename}" if frames else ""
    return f"{place}: {type(error).__name__}: {error}"


def _installed_revision(code: UserCode, reference: FunctionReference) -> str:
    """A hash of the file that defines the function, and of its package's version."""
    assert reference.module
    package = code.module(reference.module.partition(".")[0])
    total = hashlib.blake2b(str(getattr(package, "__version__", "")).encode(), digest_size=6)
    if file := getattr(inspect.getmodule(code.load(reference.role)), "__file__", None):
        total.update(Path(file).read_bytes())
    return total.hexdigest()
