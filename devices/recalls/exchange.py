"""Importing and exporting recalls."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.bulk_edits import Edit
from devices.importing import cells
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.rows import Row
from devices.models import Outcome, Recall, RecallClass
from devices.models.recalls import recall_key
from devices.recalls import openfda, services
from riskweb.accounts.models import Role

_HEADINGS = {
    "number": "recall no, recall id, reference, reference no, alert no, no alerta",
    "regulator": "agency, authority",
    "firm": "manufacturer, company, fabricante, fabricant",
    "classification": "recall class, class, clase, classe",
    "posted_on": "date posted, posted, date issued, date, fecha, data",
    "product": "product name, device, description, model, producto, produit, produto",
    "codes": "serial numbers, serials, lots, affected units, series, lotes",
    "reason": "problem, motivo, motif",
    "action": "action required, acción",
}
_UNCLASSIFIED = "not-yet-classified"
_CLASSES = cells.Codes(
    [*RecallClass.choices, (_UNCLASSIFIED, gettext_lazy("Not yet classified"))],
    {
        name: f"class {name}, clase {name}, classe {name}, {digit}, class {digit}"
        for digit, name in enumerate(RecallClass.values, 1)
    },
    convert=lambda value: None if value == _UNCLASSIFIED else value,
)
# A recall's list of serial numbers can run to millions of characters.
_LONGEST_TEXT = 20_000_000


def _field(name: str) -> Field:
    model_field: Any = Recall._meta.get_field(name)
    headings = ",".join([*openfda.FIELDS.get(name, ()), _HEADINGS[name]])
    reader = _CLASSES if name == "classification" else cells.reader_for(model_field, _LONGEST_TEXT)
    return Field(name, model_field.verbose_name, headings, reader)


def _key(row: Row) -> str:
    get = row.values.get
    return recall_key(get("number", ""), get("firm", ""), get("product", ""), get("codes", ""))


def _apply(task: Task) -> None:
    """Save the rows as recalls, and give each row its outcome."""
    services.lock_recalls()
    stored = Recall.objects.in_bulk({_key(row) for row in task.rows}, field_name="key")
    first_row_by_key: dict[str, int] = {}
    edits = []
    for row in task.rows:
        recall = stored.get(_key(row)) or Recall()
        if more_codes := row.values.pop("more_code_info", ""):
            row.values["codes"] = f"{row.values.get('codes', '')} {more_codes}".strip()
        if recall.pk is None and row.values.keys().isdisjoint({"firm", "product"}):
            row.skip(_("The row names neither a manufacturer nor a product."))
            continue
        first_row = first_row_by_key.setdefault(_key(row), row.number)
        if first_row != row.number:
            row.skip(_("Row %(row)s has the same recall.") % {"row": first_row})
            continue
        _note_faults(row, recall)
        if row.outcome is None:
            edits.append(_build_edit(row, recall))
    task.report(0.7, _("Looking for your devices in the recalls"))
    services.store(task.actor, edits, task.file_name)


def _note_faults(row: Row, recall: Recall) -> None:
    """Refuse the row for a fault in a required field; leave any other faulty cell unknown."""
    for name, fault in services.recall_faults(recall, row.values).items():
        if name in ("firm", "product"):
            row.refuse(fault, name)
        else:
            row.doubt(fault, name)


def _build_edit(row: Row, recall: Recall) -> Edit:
    """Set the row's values on the recall, without saving, and give the row its outcome."""
    # openFDA's two lists date one recall differently. It was known from the earlier day.
    if recall.posted_on and "posted_on" in row.values:
        row.values["posted_on"] = min(recall.posted_on, row.values["posted_on"])
    edit = Edit.of(recall, row.values)
    row.outcome = Outcome.of(created=edit.created, changed=bool(edit.difference))
    return edit


def export_recalls(recalls: QuerySet[Recall] | None = None) -> Iterator[tuple[Any, ...]]:
    """Return a row for each of these recalls, or for every recall."""
    recalls = Recall.objects.all() if recalls is None else recalls
    return recalls.order_by("pk").values_list(*services.EDITABLE).iterator()


RECALLS = register(
    Kind(
        key="recalls",
        label=gettext_lazy("Recalls"),
        role=Role.ENGINEER,
        fields=(
            *map(_field, services.EDITABLE),
            Field(
                "more_code_info",
                gettext_lazy("more serial numbers or lots"),
                "",
                cells.Texts(_LONGEST_TEXT, lines=True),
            ),
        ),
        import_only=("more_code_info",),
        needs=[("firm",), ("product",)],
        identifying=("number", "firm", "product"),
        other_format=openfda.as_sheet,
        apply=_apply,
        export=lambda actor: export_recalls(),
    )
)
