"""A study and its result in words, for the page and the report alike."""

from collections.abc import Mapping
from typing import Any

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from assessments.models import Assessment, Run
from assessments.parameters.labels import rounded_off, value_in_words
from assessments.studies.charts import charts_of
from assessments.studies.headline import sentences_of
from assessments.studies.result_words import warnings_of
from assessments.studies.tables import tables_of
from assessments.weights.sources import run_settings_in_words
from engine.fmea.items import ACTION_FIELDS
from engine.parameters import Amounts
from riskweb.documents import model
from riskweb.documents.pdf import as_pdf
from riskweb.documents.workbook import as_workbook
from riskweb.web.charts import as_png

FORMATS = {"pdf": as_pdf, "xlsx": as_workbook}
_MOST_WARNINGS = 20
# A picture of this many pixels fills the page's width, so that all have letters of one size.
_PIXELS_ACROSS_A_PAGE = 2000


def item_summary(study: Assessment, item: Mapping[str, Any]) -> str:
    """Return one line with the item's filled fields, apart from those of its action."""
    names = study.names
    criteria = {criterion.id: _(criterion.label) for criterion in study.criteria}
    values = dict(item)
    values["parent"] = names.get(item.get("parent") or "")
    parts = []
    for field in study.declaration.item_fields:
        value = values.get(field.id)
        # False is tested by identity, since 0 equals it and is worth showing.
        is_empty = value in (None, "") or value is False
        if field not in ACTION_FIELDS and not is_empty:
            named = criteria if isinstance(field, Amounts) else names
            parts.append(f"{_(field.label)}: {value_in_words(field, value, named)}")
    return " · ".join(parts)


def facts_of(run: Run) -> list[tuple[str, str]]:
    """Return the run's method, engine version, panel and settings, each as a label and words."""
    method = run.assessment.declaration
    facts = [
        (_("Method"), f"{_(method.title)}, {_(method.source)}"),
        (_("Engine version"), run.engine_version),
    ]
    seats = sorted(run.panel.values(), key=lambda seat: seat["pk"])
    if seats:
        experts = [f"{seat['name']} ({rounded_off(seat['weight'])})" for seat in seats]
        facts.append((_("Panel"), ", ".join(experts)))
    return facts + run_settings_in_words(run)


def _figure(title: str, png: bytes) -> model.Figure:
    pixels = int.from_bytes(png[16:20])  # Where a PNG's header has its width.
    return model.Figure(title, png, min(pixels / _PIXELS_ACROSS_A_PAGE, 1))


def report_of(run: Run) -> model.Document:
    """Return the report of a finished run, ready for any of the FORMATS."""
    figures = [_figure(title, as_png(spec)) for title, spec in charts_of(run)]
    answer, *findings = sentences_of(run)
    paragraphs: list[model.Part] = [model.Points("", findings)] if findings else []
    paragraphs += warnings_of(run)[:_MOST_WARNINGS]
    if note := (run.document or {})["note"]:
        paragraphs.append(note)
    facts = model.Facts(facts_of(run))
    footer = _("RiskWeb run %(run)s. This study supports a qualified person’s decision.")
    return model.Document(
        title=run.title,
        subtitle=f"{_(run.assessment.declaration.question)} · {date_format(run.as_of)}",
        footer=footer % {"run": run.pk},
        sections=[
            model.Section(_("Result"), [model.Headline(answer), *paragraphs, *figures, facts]),
            model.Section(_("The working"), tables_of(run), wide=True),
        ],
    )
