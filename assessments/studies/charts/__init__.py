"""The kinds of chart that a method can declare, as Vega-Lite specifications."""

from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies.charts import grids, marks
from assessments.studies.charts.data import ChartData, Spec, chart_rows
from assessments.studies.charts.graph import Arc, Node, graph_spec
from engine.criteria import read_criteria
from engine.method import Chart, Row, Table, Tables

_MARKS: dict[str, Callable[[ChartData], Spec]] = {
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
    """Yield the title and specification of each of a finished run's charts that is not empty."""
    method = run.assessment.declaration
    results = (run.result or {})["tables"]
    tables = {table.id: table for table in method.tables}
    for chart in method.charts:
        # An older run may lack a table that its method has gained since.
        if not results.get(chart.table):
            continue
        if spec := _spec(run, chart, tables[chart.table], results):
            yield _(chart.title), spec


def _spec(run: Run, chart: Chart, table: Table, results: Tables) -> Spec | None:
    declared = {column.id: column for column in table.columns}
    table_rows = results[table.id]
    if chart.kind == "graph":
        return _graph(results[declared["from"].names_from], table_rows)
    if chart.kind in _GRIDS:
        return _GRIDS[chart.kind](table_rows, _grid_columns(run, table, results))
    columns = {channel: declared[name] for channel, name in chart.encoding.items()}
    rows = chart_rows(chart, columns, table_rows)
    if not rows:
        return None
    return _MARKS[chart.kind](ChartData(rows, columns, run.settings))


def _graph(concept_rows: list[Row], arc_rows: list[Row]) -> Spec:
    nodes = [Node(row["id"], _(row["name"]), _(row.get("group") or "")) for row in concept_rows]
    arcs = [Arc(row["from"], row["to"], row.get("learned") or row["weight"]) for row in arc_rows]
    return graph_spec(nodes, arcs)


def _grid_columns(run: Run, table: Table, results: Tables) -> dict[str, str]:
    """Return the names of a grid's columns by id: another table's rows, or else the criteria."""
    if rows := results.get(table.by_row_of):
        return {row["id"]: _(row["name"]) for row in rows}
    criteria = read_criteria(run.assessment.declaration, run.document or {})
    return {criterion.id: _(criterion.label) for criterion in criteria}
