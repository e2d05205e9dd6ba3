"""Where a module's file lies, and whether it is the user's own or a library's."""

import sysconfig
from contextlib import suppress
from functools import lru_cache
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from importlib.util import find_spec
from pathlib import Path
from sys import stdlib_module_names

OUR_ROOT = Path(__file__).resolve().parents[3]
OUR_PACKAGES = ("sweep", "functions", "algorithms", "cluster")


def locate(root: Path, module: str) -> Path | None:
    """The file or folder that `import module` would find under `root`."""
    top = module.partition(".")[0]
    # A launch script is often called sweep.py.
    if top == "sweep" or (root == OUR_ROOT and top in OUR_PACKAGES):
        return None
    if not (root / top / "__init__.py").is_file() and not (root / f"{top}.py").is_file():
        # As in Python, a plain folder does not hide an installed package. Ours do not count.
        installed = PathFinder.find_spec(top)
        if top in stdlib_module_names or (
            installed and installed.origin and top not in OUR_PACKAGES
        ):
            return None
    stem = root.joinpath(*module.split("."))
    for file in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
        if file.is_file():
            return file
    return stem if stem.is_dir() else None


def root_of(module: str, path: Path) -> Path:
    """The folder in which `import module` finds `path`."""
    depth = module.count(".") + (path.name == "__init__.py" and module != "__init__")
    return path.parents[min(depth, len(path.parents) - 1)]


def checkout_of(top: str) -> Path | None:
    """The folder from which Python would import `top`, if that is code of the user's."""
    if top in stdlib_module_names or top in OUR_PACKAGES or top == "__main__":
        return None
    with suppress(ImportError, ValueError, AttributeError):
        if spec := find_spec(top):
            home = next(iter(spec.submodule_search_locations or ()), spec.origin)
            if home and is_own(Path(home)):
                return Path(home).parent.resolve()
    return None


def is_own(path: Path) -> bool:
    """Whether a module's file or folder is part of neither Python, a library nor pso-sweep."""
    if path.parent == OUR_ROOT and path.name in OUR_PACKAGES:
        return False
    return path.exists() and not _holds_libraries(path.parent)


@lru_cache(maxsize=4096)
def _holds_libraries(folder: Path) -> bool:
    if {"site-packages", "dist-packages"} & set(folder.parts):
        return True
    folder = folder.resolve()
    homes = [Path(sysconfig.get_path("stdlib")).resolve(), *(OUR_ROOT / n for n in OUR_PACKAGES)]
    if any(map(folder.is_relative_to, homes)):
        return True
    while (folder / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    return any(folder.glob("*.dist-info"))  # As `pip install --target` leaves them.


def has_extensions(root: Path, top: str) -> bool:
    """Whether a package or module is in part machine code, which cannot be sent as source."""
    files = [*(root / top).rglob("*.[sp][oy]*"), *root.glob(f"{top}.*")]
    return any(file.name.endswith(tuple(EXTENSION_SUFFIXES)) for file in files)
