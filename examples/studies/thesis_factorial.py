"""The effects in thesis_factorial.toml, as a table and a figure.

    python -m sweep launch examples/studies/thesis_factorial.toml
    python examples/studies/thesis_factorial.py results/thesis_factorial figure.png

A trial's score is the percentage of all trials on its function that end with a larger error, with
ties counting half and errors up to 1e-8 tying. An effect is the difference of two settings' mean
scores. It is bold if Wilcoxon's paired test finds it at 0.05, with Bonferroni's correction.
"""

import sys

import matplotlib.pyplot as plt
import pandas as pd
from scipy.stats import wilcoxon

import sweep

ONE, TWICE, TWO = "one neighbourhood", "the same twice", "two neighbourhoods"
THESIS = ["ackley", "griewank", "penalized-p8", "rastrigin", "rosenbrock", "sphere"]
BBOB = {
    "separable": range(1, 6),
    "moderately conditioned": range(6, 10),
    "ill-conditioned": range(10, 15),
    "multimodal, structured": range(15, 20),
    "weakly structured": range(20, 25),
}
GROUPS = {name: name.title().replace("-", " ") for name in THESIS}
GROUPS |= {f"bbob-f{n}": f"BBOB {name}" for name, numbers in BBOB.items() for n in numbers}
EFFECTS = {
    "Redrawing alone": ((ONE, 0.1), (ONE, 0.0)),
    "A ring alone": ((TWO, 0.0), (ONE, 0.0)),
    "Both": ((TWO, 0.1), (ONE, 0.0)),
    "Redrawing, given a ring": ((TWO, 0.1), (TWO, 0.0)),
    "The same twice": ((TWICE, 0.0), (ONE, 0.0)),
    "The same twice, redrawn": ((TWICE, 0.1), (ONE, 0.0)),
}


def scores(directory: str) -> dict[str, pd.DataFrame]:
    """For each group of functions, a row for each trial and a column for each setting."""
    rows = sweep.load(directory).astype({"function": str, "label": str})
    errors = rows["error"].clip(lower=1e-8).groupby(rows["function"])
    rows["score"] = 100 * (errors.rank(ascending=False) - 0.5) / errors.transform("size")
    return {
        group: rows[rows["function"].map(GROUPS) == group].pivot_table(
            "score", ["function", "trial"], ["label", "restructure_prob"]
        )
        for group in dict.fromkeys(GROUPS.values())
    }


def print_effects(groups: dict[str, pd.DataFrame]) -> None:
    print("| |", *(f"{name} |" for name in EFFECTS))
    print("|---|" + "--:|" * len(EFFECTS))
    for group, table in groups.items():
        cells = []
        for first, second in EFFECTS.values():
            gains = table[first] - table[second]
            found = gains.any() and wilcoxon(gains).pvalue < 0.05 / (len(groups) * len(EFFECTS))
            cells.append("{0}{1:+d}{0} |".format("**" * bool(found), round(gains.mean())))
        print(f"| {group} |", *cells)


def draw(groups: dict[str, pd.DataFrame], path: str) -> None:
    figure, panels = plt.subplots(3, 4, figsize=(10, 7), sharey=True, layout="constrained")
    styles = {ONE: ("#0072B2", "o-"), TWICE: ("#777777", "s--"), TWO: ("#D55E00", "^-")}
    for axes, (group, table) in zip(panels.flat, groups.items(), strict=False):
        for shift, (label, (colour, line)) in enumerate(styles.items(), start=-1):
            x = [place + 0.05 * shift for place in range(3)]
            cells = table.loc[:, [label]]
            mean, margin = cells.mean(), 1.96 * cells.sem()
            axes.errorbar(x, mean, margin, fmt=line, color=colour, label=label, markersize=4)
        axes.set_xticks(range(3), [f"{p:g}" for p in table[ONE].columns])
        axes.set_title(group, fontsize=10)
        axes.set_ylim(0, 100)
    panels.flat[-1].axis("off")
    panels.flat[-1].legend(*panels.flat[0].get_legend_handles_labels(), loc="center")
    figure.supxlabel("Probability of redrawing the random neighbourhood in an iteration")
    figure.supylabel("Trials beaten (%), with 95% intervals")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    found = scores(sys.argv[1])
    print_effects(found)
    draw(found, sys.argv[2])
