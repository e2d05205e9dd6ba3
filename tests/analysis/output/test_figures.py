import math
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import sweep
from sweep.analysis.output.figures.canvas import base64_svg, figure_bytes
from sweep.analysis.output.figures.error_axis import ErrorAxis
from tests.support.scripted import samples, scripted
from tests.support.sweeps import cli

INF = math.inf


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def drawn(axes):
    """The lines that show data: those with markers."""
    return [line.get_xydata().T.tolist() for line in axes.lines if line.get_marker() != "None"]


@pytest.mark.parametrize(
    ("values", "kind", "edges"),
    [
        ([0, 1e-32, 5, INF], "log", ["0", "∞"]),
        ([-1e-12, 3e-12], "log", ["≤0"]),
        ([5e-324, 1e-249, 1e99, 1e308], "log", ["<10⁻²⁵⁰", ">10¹⁰⁰"]),
        ([8, 250], "log", ["10", "30", "100"]),
        ([0, 0], "log", ["0"]),
        ([INF], "log", ["∞"]),
        ([0, INF], "log", ["0", "∞"]),
        ([27, 64, INF], "linear", ["30", "∞"]),
        ([1e-32, 3e-32], "linear", ["2e-32"]),
        ([-12569, -INF, -9000], "linear", ["-∞"]),
        ([4, 4], "linear", ["4"]),
    ],
)
def test_every_value_gets_a_place_on_the_axis(values, kind, edges):
    axes = Figure().subplots()
    scale = ErrorAxis(values)
    scale.apply(axes)
    low, high = axes.get_ylim()
    placed = scale.to_axis(sorted(set(values)))
    assert axes.get_yscale() == kind
    assert np.all(np.diff([low, *placed, high]) > 0)
    assert set(edges) <= {label.get_text() for label in axes.get_yticklabels()}
    shades = scale.norm()(placed)
    assert np.all((shades > -1e-9) & (shades < 1 + 1e-9))


def test_convergence_is_the_median_in_a_quartile_band(tmp_path):
    [axes] = sweep.plot(samples(tmp_path, a=[1, 2, 3, 4, 50]), "convergence").axes
    assert drawn(axes) == [[[10, 20, 50, 100], [30, 15, 6, 3]]]
    assert axes.get_xlim()[0] == 10  # The size of the swarm.
    band = axes.collections[0].get_paths()[0].vertices
    assert set(band[band[:, 0] == 100, 1]) == {2, 4}
    [axes] = sweep.plot(tmp_path, "convergence", budget=20, xlim=(1, None), statistic="mean").axes
    assert drawn(axes) == [[[1, 10, 20], [1200, 120, 60]]]


def test_the_ecdf_counts_targets_and_a_failure_reaches_none(tmp_path):
    # An error of 1.2 meets the 10 targets from 100 down to 1.58; zero meets all 51.
    [axes] = sweep.plot(samples(tmp_path, a=[0, 1.2, INF, None]), "ecdf").axes
    [(at, share)] = drawn(axes)
    assert (at[-1], share[0], share[-1]) == pytest.approx((100, 51 / 204, 61 / 204))


def test_a_distribution_shows_each_trial_and_counts_failures(tmp_path):
    [axes] = sweep.plot(samples(tmp_path, a=[3, 1, 200], b=[4, None, 5]), "distribution").axes
    assert [values for values, _ in drawn(axes)] == [[1, 3, 200], [4, 5]]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "b\n(1 failed)"]


def test_ranks(thesis):
    [axes] = sweep.plot(thesis, "ranks").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["DS-PSO", "D-PSO", "S-PSO"]
    assert [rank for rank, _ in drawn(axes)] == [[1], [2], [3]]


def test_a_parameter_is_the_median_over_the_other_settings(thesis):
    figure = sweep.plot(thesis, "parameter", x="dynamic_size", where="function=sphere")
    assert legend(figure) == ["D-PSO", "DS-PSO", "S-PSO (its best)"]
    np.testing.assert_allclose(
        drawn(figure.axes[0]),
        [[[2, 3, 4], [20.85, 21.85, 22.85]], [[2, 3, 4], [11.85, 10.85, 11.85]]],
    )


def test_a_parameter_of_the_function(tmp_path):
    functions = [{"name": "sphere", "dimensions": [10, 30, 100]}]
    grid = {"functions": functions, "algorithms": [{"name": "s-pso"}]}
    [axes] = sweep.plot(scripted(tmp_path, grid, lambda t: t.dimensions**2), "parameter").axes
    assert (axes.get_title(), axes.get_xlabel()) == ("sphere", "dimensions")
    assert drawn(axes) == [[[10, 30, 100], [100, 900, 10_000]]]


def test_two_parameters_as_lines_and_as_a_heat_map(thesis):
    options = {"x": "restructure_prob", "where": "function=sphere"}
    lines = sweep.plot(thesis, "interaction", **options)
    assert [axes.get_title() for axes in lines.axes] == ["sphere: D-PSO", "sphere: DS-PSO"]
    assert legend(lines) == ["2", "3", "4"]
    expected = [[11.85, 11.35, 11.85], [10.85, 10.35, 10.85], [11.85, 11.35, 11.85]]
    np.testing.assert_allclose([y for _, y in drawn(lines.axes[1])], expected)
    _, axes = sweep.plot(thesis, "heatmap", **options).axes
    [bar] = axes.child_axes
    np.testing.assert_allclose(axes.collections[0].get_array(), expected)
    assert drawn(axes) == [[[1], [1]]]
    assert bar.get_yticklabels()[-1].get_text() == "∞"


def test_a_legend_stays_short_and_keeps_the_leaders(thesis):
    figure = sweep.plot(thesis, "convergence", by="config_id")
    assert len(legend(figure)) == 16
    assert figure.legends[0].get_title().get_text() == "the leading 16 of 20 contenders"
    assert sum(name.startswith("DS-PSO") for name in legend(figure)) == 9


def test_labels_are_not_read_as_mathematics(tmp_path):
    names = [r"$\nosuch{x}$", "_hidden", r"a \$ <b> & $"]
    grid = {"functions": [{"name": "sphere", "label": "$f^$"}]}
    figure = sweep.plot(samples(tmp_path, grid, **dict.fromkeys(names, (1, 2))), "convergence")
    texts = set(ElementTree.fromstring(figure_bytes(figure, "svg", keep_text=True)).itertext())
    assert {*names, "$f^$"} <= texts


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("histogram", {}, "unknown kind of figure"),
        ("parameter", {"x": "swarm_size"}, "unknown swept parameter"),
        ("parameter", {"where": "dynamic_size=2 and restructure_prob=0"}, "no contender varies"),
        ("heatmap", {"x": "static_topology"}, "no contender crosses static_topology"),
        ("ecdf", {"x": "dynamic_size"}, "does not have"),
        ("ranks", {"yscale": "log"}, "has no yscale"),
        ("convergence", {"xscale": "log", "xlim": "0,5"}, "cannot reach 0"),
        ("convergence", {"ylim": "5,1"}, "must rise"),
        ("convergence", {"ylim": "5"}, "LOW,HIGH"),
        ("convergence", {"width": "wide"}, "single, double"),
        ("parameter", {"xscale": "log", "x": "restructure_prob"}, "above zero"),
    ],
)
def test_bad_requests(thesis, kind, options, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.plot(thesis, kind, **options)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("convergence", {"xscale": "linear", "xlim": (5, 80), "yscale": "log", "ylim": (11, 12)}),
        ("distribution", {"xscale": "log", "xlim": (1, 1000)}),
        ("ecdf", {"xscale": "linear", "xlim": (0, 50), "yscale": "log", "ylim": (0.01, 1)}),
        ("parameter", {"xscale": "log", "xlim": (1, 8), "yscale": "linear", "ylim": (-1, 50)}),
    ],
)
def test_axes_are_as_asked(thesis, kind, options):
    [axes] = sweep.plot(thesis, kind, where="function=sphere", **options).axes
    for name, wanted in options.items():
        assert getattr(axes, f"get_{name}")() == pytest.approx(wanted)


def test_the_command_fills_a_column_and_embeds_its_fonts(thesis, tmp_path, capsys):
    out = tmp_path / "f.pdf"
    assert cli(capsys, "plot", thesis, "convergence", "-o", out, "--width", "single")[0] == 0
    assert b"Page size:       252 x" in subprocess.check_output(["pdfinfo", out])
    sweep.plot(thesis, "ranks").savefig(tmp_path / "g.pdf")
    for name in ("f.pdf", "g.pdf"):
        fonts = subprocess.check_output(["pdffonts", tmp_path / name], text=True).splitlines()[2:]
        assert {" ".join(font.split()[2:5]) for font in fonts} == {"TrueType Identity-H yes"}
    assert "ends in .pdf" in cli(capsys, "plot", thesis, "ranks", "-o", tmp_path / "f.gif")[2]
    assert "kind of figure" in cli(capsys, "plot", thesis, thesis)[2]


@pytest.mark.parametrize("kind", ["parameter", "distribution"])
def test_a_page_s_figure_keeps_its_panels_apart_and_inside(thesis, kind):
    base64_svg(figure := sweep.plot(thesis, kind, by="algorithm,static_topology"))
    boxes = [axes.get_tightbbox() for axes in figure.axes]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


@pytest.mark.parametrize("spread", [1.0, [0.25, 0.5]])
def test_a_conditional_parameter_is_drawn_only_where_it_applies(tmp_path, spread):
    block = {"name": "modular-pso", "move": ["per-term", "gaussian"], "w": [0.1, 0.3]}
    out = scripted(tmp_path, {"algorithms": block | {"spread": spread}}, lambda trial: 1 + trial.w)
    titles = [axes.get_title() for axes in sweep.plot(out, "heatmap", x="w", y="move").axes]
    assert len([*filter(None, titles)]) == 1
    assert ("spread" in sweep.summary(out)) == (spread != 1.0)
    if spread != 1.0:
        ticks = sweep.plot(out, "parameter", x="spread").axes[0].get_xticklabels()
        assert [tick.get_text() for tick in ticks] == ["0.25", "0.5"]
