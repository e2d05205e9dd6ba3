"""The installed libraries that a user's code imports, found without running it."""

import pickletools
from collections.abc import Iterable, Mapping
from functools import lru_cache
from importlib.machinery import PathFinder
from importlib.metadata import PackageNotFoundError, distribution, packages_distributions
from sys import stdlib_module_names

from sweep.usercode.sources import import_scan
from sweep.usercode.sources.bundle import SourceBundle
from sweep.usercode.sources.locating import OUR_PACKAGES


def imported_packages(
    bundle: SourceBundle | None, pickled: bytes | None, named: Iterable[str] = ()
) -> set[str]:
    """The top-level modules, other than Python's, ours and its own, that some code imports.

    `named` has the modules that the grid names. In a pickle a module's name looks like any other
    text, so a variable that has the name of an installed library counts too.
    """
    words = (
        [text for _, text, _ in pickletools.genops(pickled) if type(text) is str] if pickled else []
    )
    names, own = {*named}, set[str]()
    if bundle:
        own = _tops(bundle.modules)
        for module, path in bundle.modules.items():
            source = bundle.files.get(path, b"")
            found = import_scan.in_source(source, module, path.endswith("__init__.py"))
            names |= {*found.statements, *found.calls}
        words += [
            word for path in bundle.data for word in import_scan.in_pickle(bundle.files[path])
        ]
    installed = {top for top in _tops(words) if PathFinder.find_spec(top)}
    return (_tops(names) | installed) - own - stdlib_module_names - {*OUR_PACKAGES, "__main__"}


def distributions(packages: Iterable[str]) -> list[str]:
    """The names in pip of what provides these modules here, such as scikit-learn for sklearn."""
    names = set()
    for package in packages:
        try:  # Most have the name of their module, and the search for the others takes a second.
            names.add(distribution(package).name)
        except PackageNotFoundError:
            names.update(_providers().get(package, ()))
    return sorted(names)


@lru_cache(maxsize=1)
def _providers() -> Mapping[str, list[str]]:
    return packages_distributions()


def _tops(modules: Iterable[str]) -> set[str]:
    return {top for name in modules if (top := name.partition(".")[0]).isidentifier()}
