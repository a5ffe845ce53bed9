"""The kinds of chart that a method can declare, as Vega-Lite specifications."""

from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies.charts import grids, marks
from assessments.studies.charts.data import Data, Spec, chart_rows
from assessments.studies.charts.graph import Arc, Node, graph_spec
from engine.criteria import read_criteria
from engine.method import Chart, Table, Tables

_MARKS: dict[str, Callable[[Data], Spec]] = {
    "bars": marks.bars,
    "all-bars": partial(marks.bars, most=100),
    "tornado": marks.tornado,
    "histogram": marks.histogram,
    "matrix": marks.matrix,
    "points": marks.points,
    "sides": marks.sides,
    "zones": marks.zones,
    "line": marks.line,
    "diagonal": marks.diagonal,
}
_GRIDS = {"heat": grids.heat, "lines": grids.lines}


def charts_of(run: Run) -> Iterator[tuple[str, Spec]]:
    """Those that have something to show."""
    method, found = run.assessment.declaration, (run.result or {})["tables"]
    for chart in method.charts:
        [table] = [each for each in method.tables if each.id == chart.table]
        if found.get(table.id) and (spec := _spec(run, chart, table, found)):
            yield _(chart.title), spec


def _spec(run: Run, chart: Chart, table: Table, found: Tables) -> Spec | None:
    declared = {each.id: each for each in table.columns}
    if chart.kind == "graph":
        nodes = [
            Node(row["id"], _(row["name"]), _(row.get("group") or ""))
            for row in found[declared["from"].names_from]
        ]
        return graph_spec(
            nodes,
            [
                Arc(row["from"], row["to"], row.get("learned") or row["weight"])
                for row in found[table.id]
            ],
        )
    if chart.kind in _GRIDS:
        names = {row["id"]: _(row["name"]) for row in found.get(table.by_row_of, [])} or {
            each.id: _(each.label)
            for each in read_criteria(run.assessment.declaration, run.document or {})
        }
        return _GRIDS[chart.kind](found[table.id], names)
    columns = {channel: declared[name] for channel, name in chart.encoding.items()}
    rows = chart_rows(chart, columns, found[table.id])
    return _MARKS[chart.kind](Data(rows, columns, run.settings)) if rows else None
