"""What the report and the figures make of a race."""

import re

import sweep
from tests.support.scripted import scripting

SPAN = {"from": 0.0, "to": 1.0}


def test_a_race_s_report_has_its_choice_the_ranks_and_the_shares(tmp_path):
    functions = {"name": ["sphere", "ackley"], "dimensions": 2}
    block = {"name": "s-pso", "max_evaluations": 100, "chi": SPAN, "phi1": SPAN}
    with scripting(lambda trial: 1 + (trial.chi - 0.4) ** 2 + trial.phi1 / 100):
        grid = {"functions": functions, "algorithms": block}
        result = sweep.tune(grid, tmp_path, budget=130, serial=True, progress=False)
    page = sweep.report(tmp_path).read_text()
    sections = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.S))
    assert f"The race chose {result.test[0]['setting']}" in sections["findings"]
    assert "samples are unequal" in sections["findings"]
    assert result.verdict in sections["race"] and "<img" in sections["race"]
    assert f"{result.settings} settings are ranked" in sections["overall"]
    assert re.search(r"<td>chi</td><td[^>]*>(0\.9|1)", sections["importance"])
    assert "heatmap" not in sections
    (points,) = sweep.plot(tmp_path, "parameter", x="chi").axes[0].lines
    assert points.get_linestyle() == "None" and len(points.get_xdata()) > 24
