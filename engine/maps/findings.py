"""What the headline of a map says: what drives it, and what its scenarios do."""

from collections.abc import Collection

from engine.headlines import Amount, Sentence, naming, reranked, runner_up
from engine.method import Row, Tables
from engine.text import gettext_noop as _

_MOST_SCENARIOS = 3
# A map rests only to within 1e-9, so a smaller effect may be noise.
_NOISE = 1e-8


def driver(tables: Tables, among: Collection[str]) -> list[Sentence]:
    """Name the one of these concepts that has the most reach, and the runner-up.

    Other concepts that reach further than either are named too, since the chart has them above.
    A map without arcs, or a run from before reach was computed, gives no sentence.
    """
    reaching = [row for row in tables["concepts"] if row["id"] in among and row.get("reach")]
    if not reaching:
        return []
    ranking = reranked(reaching, "reach")
    first = ranking[0]
    [influences] = [row for row in tables["influence"] if row["id"] == first["id"]]
    receivers = sorted(tables["concepts"], key=lambda row: -abs(influences[row["id"]]))
    lowest_named_reach = min(row["reach"] for row in ranking[:2])
    passed_over = [
        row
        for row in reranked(tables["concepts"], "reach")
        if row["id"] not in among and row["reach"] > lowest_named_reach
    ]
    answer = _("Work on “%(name)s” first: it drives the most risk, with a reach of %(reach)s.")
    if sum(influences[row["id"]] for row in receivers) < 0:
        answer = _(
            "Look at “%(name)s” first: it holds the most risk down, with a reach of %(reach)s."
        )
    return [
        Sentence(answer, {"name": first["name"], "reach": Amount(first["reach"], 1)}),
        Sentence(
            _("It acts on %(names)s."),
            {"names": [row["name"] for row in receivers if influences[row["id"]]]},
        ),
        *runner_up(ranking, "reach", 1),
        *naming(_("Also far-reaching, but an effect rather than a cause: %(names)s."), passed_over),
    ]


def most_fed(tables: Tables) -> Sentence:
    """Name what ends highest. It may get there by its own rating alone."""
    first = tables["ranking"][0]
    highest = [row["name"] for row in tables["ranking"] if row["rank"] == first["rank"]]
    steady = Amount(first["steady"], 2)
    if len(highest) > 1:
        text = _("Watch %(names)s: they end highest, at %(steady)s out of 1.")
        return Sentence(text, {"names": highest, "steady": steady})
    text = _("Watch “%(name)s”: it ends highest, at %(steady)s out of 1.")
    if any(arc["to"] == first["id"] and arc["weight"] > 0 for arc in tables["arcs"]):
        text = _(
            "Watch “%(name)s”: with all that feeds it, it ends highest, at %(steady)s out of 1."
        )
    return Sentence(text, {"name": first["name"], "steady": steady})


def relative_effects(tables: Tables, scenario: Row) -> dict[str, float]:
    """Return by what share a row of `effects` moves each concept that it does not hold."""
    held = {row["concept"] for row in tables["held"] if row["scenario"] == scenario["id"]}
    return {
        row["id"]: scenario[row["id"]] / row["steady"]
        for row in tables["concepts"]
        if row["id"] not in held and row["steady"] and abs(scenario[row["id"]] or 0) > _NOISE
    }


def scenario_findings(tables: Tables) -> list[Sentence]:
    """Say for the first few scenarios which concept each changes most."""
    names = {row["id"]: row["name"] for row in tables["concepts"]}
    sentences = []
    for scenario in tables["effects"][:_MOST_SCENARIOS] if "held" in tables else ():
        effects = relative_effects(tables, scenario)
        if effects:
            most = max(effects, key=lambda key: abs(effects[key]))
            text = _("“%(scenario)s” would raise “%(name)s” most, by %(percent)s%%.")
            if effects[most] < 0:
                text = _("“%(scenario)s” would lower “%(name)s” most, by %(percent)s%%.")
            percent = Amount(100 * abs(effects[most]), 1)
            sentences.append(
                Sentence(
                    text, {"scenario": scenario["name"], "name": names[most], "percent": percent}
                )
            )
            sentences += _partly_held(tables, scenario)[:1]
    return sentences


def _partly_held(tables: Tables, scenario: Row) -> list[Sentence]:
    """Set each level between 0 and 1 beside the concept's own, since 0.5 may raise it."""
    concepts = {row["id"]: row for row in tables["concepts"]}
    return [
        Sentence(
            _("That holds “%(name)s” at %(level)s, where it would rest at %(steady)s."),
            {
                "name": concepts[held["concept"]]["name"],
                "level": Amount(held["level"], 2),
                "steady": Amount(concepts[held["concept"]]["steady"], 2),
            },
        )
        for held in tables["held"]
        if held["scenario"] == scenario["id"]
        and 0 < held["level"] < 1
        and concepts[held["concept"]]["steady"] is not None
    ]
