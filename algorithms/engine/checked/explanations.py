"""Rewording one of Numba's errors in a few lines, with a substitute for what it lacks."""

import difflib
import inspect
import re
from collections.abc import Collection, Iterable

from algorithms.steps import public
from functions.introspection import arguments_of

_NO_MATCH = re.compile(r"No implementation of function.*?>>> (\w+)\(([^\n]*)\)", re.S)
_NOISE = re.compile(r"Failed in nopython|During:|File \"|Raised from|- Resolution failure")
_TYPE_NAMES = (
    (r"Literal\[(\w+)\]\([^)]*\)", r"\1"),
    (r"<iv=[^>]*>", ""),
    (r"(?:readonly )?array\(\w+, 1d, \w\)", "row"),
    (r"(?:readonly )?array\(\w+, 2d, \w\)", "table"),
    (r"OptionalType\((\w+)\)", r"\1 or None"),
    (r"UniTuple\((\w+) x 2\)", r"(\1, \1)"),
    (r"\bTuple\(", "("),
    (r"\bu?int\d+\b", "int"),
    (r"\bfloat64\b", "float"),
    (r"\bunicode_type\b", "str"),
    (r"\bNumPyRandomGeneratorType\b", "rng"),
    (r"\. Raised from .*", ""),
)
_MAX_LINES, _MAX_WIDTH = 3, 300
_FIELDS = {
    "Swarm": "size, dimensions, iteration, progress, leader, lower, upper, "
    "position, velocity, value, best_position, best_value",
    "CountedProblem": "batch, lower, upper, dimensions, max_evaluations, evaluations, remaining",
}
_LOOP = "Write it as a loop"
_ONE_TYPE = (
    "a tuple only if it has elements, all of one type. "
    "Among decimal numbers write 1.0 for 1, in a grid's lists too"
)
_SUBSTITUTES = {
    "tile repeat": "Broadcast, as in row * np.ones((n, 1))",
    "apply_along_axis": "Loop over the rows, or call problem.batch(points)",
    "array stack vstack hstack concatenate": "Pass a tuple of arrays with equal numbers of "
    "dimensions to np.stack or np.concatenate, or fill np.empty((n, m)) in a loop",
    "zeros ones empty full": "A shape is an integer or a tuple of integers, such as (n, m)",
    "sort argsort lexsort": "Sort one row or column at a time",
    "std var": "For ddof=1, multiply the variance by n / (n - 1)",
    "deepcopy": "Use x.copy()",
    "tolist": "Keep the array, or use list(x)",
    "gamma": "Use math.gamma",
    "multivariate_normal": "Use mean + np.linalg.cholesky(cov) @ rng.standard_normal(n)",
    "permuted": "Call rng.shuffle on each row",
    "dirichlet": "Divide draws of rng.standard_gamma by their sum",
    "uniform normal randint choice": "Draw from `rng` or from the steps, or one number at a time",
    "time perf_counter": "The results have each trial's seconds, and `timeout` limits them",
}
_PHRASES = {
    "IMPORT_NAME": "compiled code cannot import: move this to the top of the file",
    "format spec in f-strings": "compiled code cannot format numbers. Use print(a, b)",
    "imprecise type: list": "compiled code cannot tell what this empty list will hold. "
    "Append to it in the same function, or use an array",
    "Cannot capture the non-constant value": "compiled code cannot pass on a function that uses "
    "local variables. To sort by values, use np.argsort(values)",
    "Unsupported iterator found in array comprehension": "compiled code cannot make an array "
    "straight from this loop. Give the list a name first, or fill np.empty(n)",
    "getiter with parameters (Tuple(": f"compiled code can loop over {_ONE_TYPE}",
    "Unsupported context manager": "compiled code has no `with`, and no files",
}
_NO_MESSAGE = (
    "Numba cannot compile this line. If it indexes a table with a boolean table, "
    "use np.where(mask, a, b) or np.clip"
)
_PROBLEM_CALLS = {
    "_compile_call": "problem(x) takes one point, not a {}. For many points, use problem.batch",
    "_compile_batch": "problem.batch takes a table with a row for each point, not a {}",
}


def explanation(text: str, steps: Collection[str] = ()) -> str:
    """Reword the text of an error in a function that can call these steps."""
    if call := _NO_MATCH.search(text):
        return _wrong_call(call[1], _simplify_types(call[2]), steps)
    if field := re.search(r"setattr: \((Swarm|CountedProblem)\)\.(\w+)", text):
        return _wrong_field(field[1], field[2])
    if name := re.search(r"module '[\w.]*steps' has no attribute '(\w+)'", text):
        return f"there is no step called {name[1]}.{_suggestion(name[1], public.__all__)}"
    if name := re.search(r"attribute '(\w+)' of type (?:Module\(<module '([\w.]+)|(.*))", text):
        if name[3] in _FIELDS:
            return _wrong_field(name[3], name[1])
        return _lacking(f"{name[2] or _simplify_types(name[3])}.{name[1]}")
    if name := re.search(r"unsupported NumPy function '([\w.]+)'", text):
        return _lacking(name[1])
    if name := re.search(
        r"Unsupported keywords: \['(\w+)'.*?BoundFunction\(array\.(\w+)", text, re.S
    ):
        return _lacking(name[2], f"({name[1]}=...)")
    if name := re.search(r"Untyped global name '(\w+)'.*?<class '([\w.]+)'>", text):
        return unusable(name[1], "class" if name[2] == "type" else name[2])
    if kinds := re.search(r"Cannot unify (.*) for '(\w*)", text):
        return (
            f"{kinds[2] or 'a variable'} must keep one type in compiled code, but here it is both "
            f"{_simplify_types(kinds[1])}. Start it with a value of its final type"
        )
    if kinds := re.search(r"Cannot cast (.*?) to (.*?):", text):
        return _simplify_types(f"a {kinds[2]} is needed here, not {kinds[1]}")
    for phrase, plain in _PHRASES.items():
        if phrase in text:
            return plain
    lines = [line.strip() for line in text.partition('\nFile "')[0].splitlines()]
    kept = [_simplify_types(line)[:_MAX_WIDTH] for line in lines if line and not _NOISE.match(line)]
    return "\n".join(kept[:_MAX_LINES]) or _NO_MESSAGE


def unusable(what: str, kind: str) -> str:
    return (
        f"compiled code cannot use {what}, which is a {kind}. "
        "It can use numbers, text, tuples, NumPy arrays and functions"
    )


def _lacking(name: str, arguments: str = "") -> str:
    last = name.rpartition(".")[2]
    advice = next((text for names, text in _SUBSTITUTES.items() if last in names.split()), _LOOP)
    return f"compiled code has no {name}{arguments}. {advice}"


def _wrong_call(name: str, given: str, steps: Collection[str]) -> str:
    if name == "getitem" and given.startswith("(") and given.endswith("), int"):
        return f"compiled code can index {_ONE_TYPE}"
    if name in ("getitem", "setitem", "static_getitem"):
        return f"this indexing does not fit its types: ({given}). An index must be an integer"
    if name in _PROBLEM_CALLS:
        return _PROBLEM_CALLS[name].format(given.partition(", ")[2])
    if name not in steps:
        return _lacking(name, f"({given})")
    step = getattr(public, name)
    arguments = [each.replace(annotation=each.empty) for each in arguments_of(step)]
    signature = re.sub(r"first=None.*\*more", "*attractions", str(inspect.Signature(arguments)))
    summary = (step.__doc__ or "").partition("\n")[0]
    return f"{name} was given ({given}), but it takes\n    {name}{signature}: {summary}"


def _wrong_field(kind: str, name: str) -> str:
    owner, fields = kind.lower().removeprefix("counted"), _FIELDS[kind]
    if name in fields.split(", "):
        return f"{owner}.{name} cannot take this value. Assign to the elements of an array"
    return f"a {owner} has no {name}.{_suggestion(name, fields.split(', ')) or f' It has {fields}'}"


def _suggestion(name: str, names: Iterable[str]) -> str:
    return "".join(f" Did you mean {each}?" for each in difflib.get_close_matches(name, names, 1))


def _simplify_types(text: str) -> str:
    for pattern, plain in _TYPE_NAMES:
        text = re.sub(pattern, plain, text)
    return text
