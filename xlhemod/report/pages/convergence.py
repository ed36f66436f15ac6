"""Running means with their Monte Carlo error, and how many draws the decision needs."""

from xlhemod.analysis.convergence import Convergence
from xlhemod.analysis.further import Further
from xlhemod.model.settings import text_setting
from xlhemod.report.formats import EFFECT, PERCENT, WHOLE, Units
from xlhemod.report.page import Block, Chart, Charts, Column, Page, Paragraph, Series, Table


def _verdict(found: Convergence, names: list[str]) -> str:
    draws, best = f"{found.checkpoints[-1]:,}", names[found.best]
    if len(names) == 1:
        return f"{best} is the only strategy, so there is no decision to settle."
    if found.draws_needed is None:
        return f"{best} ties with another strategy, so no number of draws would choose between them."
    claim = f"{best} has the highest expected net benefit"
    if found.settled:
        return f"{draws} draws are enough to tell that {claim}; about {found.draws_needed:,} random ones would do."
    more = max(found.draws_needed, 2 * found.checkpoints[-1])
    return f"{draws} draws are too few to tell whether {claim}; run {more:,} or more."


def convergence_page(further: Further) -> Page | None:
    study, found = further.study, further.convergence
    if not found or not study.psa or not study.decision:
        return None
    names, units, means = study.model.strategy_names, Units(study.model), study.psa.figures.mean()
    figures = {
        "cost": ("Cost", means.costs, units.money),
        "effect": (units.effects, means.effects, EFFECT),
        "incremental_net_benefit": (f"Net benefit over {names[0]}", found.running[:, -1], units.money),
        "probability_best": ("Probability best", study.decision.probabilities, PERCENT),
    }
    columns = [Column("Strategy", names)]
    for key, (heading, values, code) in figures.items():
        columns += [Column(heading, values, code), Column("Error", found.errors[key], code)]
    sobol = text_setting(study.model, "Sampling") == "sobol"
    note = "Each error is the standard error of the mean beside it: it comes from the number of draws, and not from the evidence."
    note += " Probabilities and the value of information need many more draws than the decision does."
    note += " These are Sobol draws, so it is taken from eight independent scramblings." * sobol
    x, charts, tables = [Column("Draws", found.checkpoints, WHOLE) for _ in names], [], []
    for s, name in list(enumerate(names))[1:]:
        lines = {"Mean": 0, "Lower 95% limit": -1, "Upper 95% limit": 1}
        own = [Column(label, found.running[s] + side * found.margins[s], units.money) for label, side in lines.items()]
        series = [Series(c.heading, x[s], c, "dashes" if n else "line", None if n else 0) for n, c in enumerate(own)]
        title, money = f"{name} against {names[0]}", units.axis_money(found.margins[s])
        limits = (0, float(found.checkpoints[-1]))
        charts.append(
            Charts(
                [
                    Chart(
                        title,
                        "Draws",
                        "Mean incremental net monetary benefit",
                        series,
                        "scatter",
                        WHOLE,
                        money,
                        limits,
                        size=(760, 340),
                    )
                ]
            )
        )
        tables.append(Table(title, [x[s], *own]))
    blocks: list[Block] = [
        Paragraph(_verdict(found, names), "headline"),
        Table("Means and their Monte Carlo errors", columns, note),
    ]
    return Page("Convergence", "Convergence", [*blocks, *charts], tables, frozen=False)
