"""The kinds of chart that a method can declare, as Vega-Lite specifications."""

from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _

from assessments.models import Run
from assessments.studies.charts import diagrams, grids, maps, marks, scatter
from assessments.studies.charts.data import ChartData, Spec, chart_rows
from assessments.studies.distinct_names import tables_with_distinct_names
from engine.criteria import read_criteria
from engine.method import Chart, Table, Tables

_MARKS: dict[str, Callable[[ChartData], Spec]] = {
    "bars": marks.bars,
    "all-bars": partial(marks.bars, most=100),
    "before-after": marks.before_after,
    "curves": marks.curves,
    "tornado": marks.tornado,
    "histogram": marks.histogram,
    "line": marks.line,
    "diagonal": marks.diagonal,
    "matrix": diagrams.matrix,
    "slopes": diagrams.slopes,
    "points": scatter.points,
    "sides": scatter.sides,
    "zones": scatter.zones,
}
_GRIDS = {"heat": grids.heat, "lines": grids.lines}
# A chart that is wider than this needs the whole width of a page.
WIDEST_NARROW_CHART = 520


def charts_of(run: Run) -> Iterator[tuple[str, Spec]]:
    """Yield the title and specification of each of a finished run's charts that is not empty."""
    method = run.assessment.declaration
    results = tables_with_distinct_names(run)
    tables = {table.id: table for table in method.tables}
    for chart in method.charts:
        # An older run may lack a table that its method has gained since.
        if not results.get(chart.table):
            continue
        if chart.kind == "scenarios":
            for name, spec in maps.scenario_maps(results) if chart.beside in results else ():
                yield _(chart.title) % {"name": name}, spec
        elif one_spec := _spec(run, chart, tables[chart.table], results):
            yield _(chart.title), one_spec


def _spec(run: Run, chart: Chart, table: Table, results: Tables) -> Spec | None:
    declared = {column.id: column for column in table.columns}
    table_rows = results[table.id]
    if chart.kind == "graph":
        return maps.whole_map(results[declared["from"].names_from], table_rows)
    if chart.kind == "paths":
        return (
            diagrams.paths(table_rows, results[chart.beside]) if chart.beside in results else None
        )
    if chart.kind in _GRIDS:
        table_rows = maps.without_held(table_rows, results.get(chart.beside, []))
        return _GRIDS[chart.kind](table_rows, _grid_columns(run, table, results))
    columns = {channel: declared[name] for channel, name in chart.encoding.items()}
    rows = chart_rows(chart, columns, table_rows)
    if not rows:
        return None
    # Bars go by size, unless their table has an order of its own: by rank, or by phase.
    if chart.kind == "bars" and "name" in declared and declared.keys().isdisjoint({"rank", "item"}):
        rows.sort(key=lambda row: -row["x"])
    return _MARKS[chart.kind](ChartData(rows, columns, run.settings))


def _grid_columns(run: Run, table: Table, results: Tables) -> dict[str, str]:
    """Return the names of a grid's columns by id: another table's rows, or else the criteria."""
    if rows := results.get(table.by_row_of):
        return {row["id"]: row["name"] for row in rows}
    criteria = read_criteria(run.assessment.declaration, run.document or {})
    return {criterion.id: _(criterion.label) for criterion in criteria}
