"""A run's map, undisturbed and under each scenario."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from assessments.studies.charts.data import Spec
from assessments.studies.charts.graph import Arc, Node, graph_spec, in_groups
from engine.maps.findings import relative_effects
from engine.method import Row, Tables
from riskweb.languages.numbers import local_number
from riskweb.web.charts import INK

_MOST_SCENARIOS = 3
# A share that rounds to no tenth of a percent.
_NO_CHANGE = 0.0005


def _nodes(concepts: Sequence[Row]) -> list[Node]:
    return [Node(row["id"], row["name"], row.get("group") or "") for row in concepts]


def _arcs(arcs: Sequence[Row]) -> list[Arc]:
    return [Arc(row["from"], row["to"], row.get("learned") or row["weight"]) for row in arcs]


def whole_map(concepts: Sequence[Row], arcs: Sequence[Row]) -> Spec:
    return graph_spec(_nodes(concepts), _arcs(arcs))


def scenario_maps(results: Tables) -> Iterator[tuple[str, Spec]]:
    """Yield the name and the map of the scenarios that change most, with each concept's change."""
    effects = {row["id"]: relative_effects(results, row) for row in results["effects"]}
    moving = [row for row in results["effects"] if effects[row["id"]]]
    moving.sort(key=lambda row: -sum(map(abs, effects[row["id"]].values())))
    for scenario in moving[:_MOST_SCENARIOS]:
        held = {
            row["concept"]: row["level"]
            for row in results["held"]
            if row["scenario"] == scenario["id"]
        }
        yield scenario["name"], _scenario_map(results, held, effects[scenario["id"]])


def _scenario_map(results: Tables, held: dict[str, float], effects: dict[str, float]) -> Spec:
    largest = max(map(abs, effects.values()))
    colours = {
        _("Held"): INK,
        _("Rises"): "#d98f1f",
        _("Falls"): "#3f8f5b",
        _("Unchanged"): "#c2cbd3",
    }
    is_held, rises, falls, unchanged = colours
    nodes = []
    for node in in_groups(_nodes(results["concepts"])):
        effect = effects.get(node.id, 0)
        if node.id in held:
            remark = _("(held at %(level)s)") % {"level": local_number(held[node.id], "g")}
            nodes.append(node._replace(group=is_held, remark=remark))
        elif abs(effect) < _NO_CHANGE:
            nodes.append(node._replace(group=unchanged, size=0.5))
        else:
            nodes.append(
                node._replace(
                    group=rises if effect > 0 else falls,
                    remark=local_number(effect, "+.1%").replace("-", "−"),
                    size=0.6 + 2 * abs(effect) / largest,
                )
            )
    return graph_spec(nodes, _arcs(results["arcs"]), held, colours)


def without_held(effects: Sequence[Row], held: Sequence[Row]) -> list[Row]:
    """Return the effects without those on the held concepts, which would dwarf the others."""
    rows = {row["id"]: dict(row) for row in effects}
    for row in held:
        rows[row["scenario"]][row["concept"]] = None
    return list(rows.values())
