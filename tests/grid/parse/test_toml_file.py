import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep import InputError
from sweep.grid import load_grid
from tests.support.grids import column, refusal

CLEAN = """\
seed = 7
trials = 2

[defaults]
iterations = 10000  # the "long" run

[[functions]]
name = "ackley"
lower = -30

[[algorithms]]
name = "ds-pso"
label = "Größe, 0,5 # €"
static_topology = ["ring", "von-neumann"]
restructure_prob = [0.25, 0.5]
"""


def saved(tmp_path, content):
    path = tmp_path / "mes expériences" / "grille d'été.toml"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(CLEAN.encode(code) for code in ("utf-16-le", "utf-16-be")),
        ("\ufeff" + CLEAN).encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace("-30", "\u221230"),
        CLEAN.replace("ds-pso", "DS-PSO"),
        CLEAN.replace("ds-pso", "ds_pso"),
        CLEAN.replace("ds-pso", " ds\u2013pso"),
        CLEAN.replace("von-neumann", "von Neumann"),
        CLEAN.replace("10000", "1e4"),
        CLEAN.replace("[[algorithms]]", "[algorithms]").replace("[[functions]]", "[Functions]"),
        CLEAN.replace("restructure_prob", "Restructure-Prob").replace("seed", "Seed"),
        CLEAN.replace("0.25, 0.5", "0.25,0.5"),
    ],
    ids=lambda content: str(len(content)),
)
def test_a_file_as_people_save_and_type_it_is_the_same_sweep(tmp_path, content):
    names = "config_id", "seed", "label"
    expected = column(saved(tmp_path, CLEAN), *names)
    assert {row[1:] for row in expected} == {(7, "Größe, 0,5 # €")}
    assert column(saved(tmp_path, content), *names) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("chi = 0,5", "a comma inside a number"),
        ("chi = [0,5, 0,7]", "a comma inside a number"),
        ("chi = [0,5, 1, 1,5]", "a comma inside a number"),
        ("chi = { from = 0,5, to = 1, count = 2 }", "a comma inside a number"),
        ("iterations = 10,000", "a comma inside a number"),
        ("iterations = 10 000", "a separator inside a number"),
        ("velocity_rule = \u201cbox\u201d", "curly quotes"),
        ('velocity_rule = "box\u201d', "curly quotes"),
        ("velocity_rule = box", "text needs quotes"),
        ('files = "C:\\Users\\me"', "a backslash"),
        ("synchronous = True", "lower case"),
        ("chi = .5", "a digit on each side"),
        ("chi = 50%", "per cent"),
        ("dynamic_size = 2..8", "{ from = 2, to = 8 }"),
        ("dynamic_size = 2, 3", "go in brackets"),
        ("chi = [1; 2]", "a semicolon"),
        ("```", "a Markdown fence"),
        ("chi: 1", "key = value"),
        ("chi =", "the value is missing"),
        ('name = "s-pso"', "this key is given twice"),
        ("[algorithms]", "double brackets"),
        ("chi = [1, 2", "not valid TOML"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named_with_its_line(tmp_path, line, cause):
    text = refusal(saved(tmp_path, CLEAN + line + "\n"))
    assert "line 16: " in text
    assert cause in text
    assert text.endswith(line)


@pytest.mark.parametrize("numbers", ["[2,3,4]", "[2,3,4, 5]", "[\n  2,\n  3,\n]", "[2,3]"])
def test_integers_without_spaces_are_not_taken_for_decimals(tmp_path, numbers):
    found = column(saved(tmp_path, CLEAN + f"dynamic_size = {numbers}"), "dynamic_size")
    assert set(found) == set(map(int, re.findall(r"\d", numbers)))


def test_all_mistakes_come_at_once_in_order_with_their_lines(tmp_path):
    text = CLEAN.replace("trials", "trails").replace("ackley", "akley").replace("iterat", "itrat")
    text += """\
[[algorithms]]
name = "d-pso"
chi = [
  0.5,
]
dynamic_size = 40
[algorithms.phi1]
from = 1
[[algorithms]]
name = "s-pso"
[[algorithms.exclude]]
swam_size = 3
"""
    assert re.findall(r"line (\d+): (\S+):", refusal(saved(tmp_path, text))) == [
        ("2", "trails"),
        ("5", "defaults.itrations"),
        ("8", "functions.1.name"),
        ("21", "algorithms.2.dynamic_size"),
        ("22", "algorithms.2.phi1"),
        ("27", "algorithms.3.exclude.1.swam_size"),
    ]


def test_a_stray_byte_does_not_turn_a_utf8_file_into_another_encoding(tmp_path):
    text = refusal(saved(tmp_path, CLEAN.encode() + "# café".encode("cp1252")))
    assert "line 16: a character in another encoding" in text


def test_what_is_no_grid_file(tmp_path):
    assert "is a directory" in refusal(tmp_path)
    assert "is not text" in refusal(saved(tmp_path, b"PAR1\x00\x00\x00\x00\x81\xff"))
    assert "at least one block" in refusal(saved(tmp_path, b""))
    assert "nested too deep" in refusal(saved(tmp_path, "a = " + "[" * 5000 + "]" * 5000))
    (tmp_path / "grid.toml").touch()
    assert re.search(r'no such file\. Did you mean ".*grid.toml"', refusal(tmp_path / "gird.toml"))


def test_control_characters_reach_no_terminal(tmp_path):
    text = refusal(saved(tmp_path, CLEAN + '"\\u001b[2J" = 1\nvelocity_rule = "\\u009b"'))
    assert "\\x1b[2J" in text
    assert text.replace("\n", "").isprintable()


_PIECES = [*'[]{}=,."\n#-0', "[[", "nan", "1e999", "true", "zip", "exclude", "name", "1979-05-27"]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.lists(st.sampled_from(_PIECES)))
def test_a_damaged_file_loads_or_is_refused_but_never_crashes(tmp_path_factory, at, cut, pieces):
    path = saved(tmp_path_factory.getbasetemp(), CLEAN[:at] + "".join(pieces) + CLEAN[at + cut :])
    with contextlib.suppress(InputError):
        assert load_grid(path).trial_count > 0


_KEYS = "name label zip exclude functions files chi iterations lower from to count curve".split()  # noqa: SIM905
_VALUES = st.recursive(
    st.sampled_from([*_KEYS, "s-pso", "sphere", "none", "a:b", "", 0, 2, -1.5, True, None]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(_KEYS), inner),
    max_leaves=5,
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.sampled_from(["algorithms", "functions", "defaults", "record", "exclude"]),
    st.dictionaries(st.sampled_from(_KEYS), _VALUES, max_size=3),
)
def test_values_of_any_shape_load_or_are_refused_but_never_crash(table, content):
    source = {"algorithms": {"name": "s-pso"}, "functions": {"name": "sphere"}}
    source[table] = source.get(table, {}) | content
    with contextlib.suppress(InputError):
        assert load_grid(source).trial_count > 0
