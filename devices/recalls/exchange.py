"""Recalls to and from files."""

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
        name: f"class {name}, clase {name}, classe {name}, {n}, class {n}"
        for n, name in enumerate(RecallClass.values, 1)
    },
    convert=lambda value: None if value == _UNCLASSIFIED else value,
)
_LONGEST_TEXT = 20_000_000


def _field(name: str) -> Field:
    model_field: Any = Recall._meta.get_field(name)
    headings = ",".join([*openfda.FIELDS.get(name, ()), _HEADINGS[name]])
    reader = _CLASSES if name == "classification" else cells.reader_for(model_field, _LONGEST_TEXT)
    return Field(name, model_field.verbose_name, headings, reader)


def _key(row: Row) -> str:
    return recall_key(
        *(row.values.get(name, "") for name in ("number", "firm", "product", "codes"))
    )


def _apply(task: Task) -> None:
    services.lock_recalls()
    stored = Recall.objects.in_bulk({_key(row) for row in task.rows}, field_name="key")
    first_row: dict[str, int] = {}
    edits = []
    for row in task.rows:
        recall = stored.get(_key(row)) or Recall()
        if more := row.values.pop("more_code_info", ""):
            row.values["codes"] = f"{row.values.get('codes', '')} {more}".strip()
        if recall.pk is None and row.values.keys().isdisjoint({"firm", "product"}):
            row.skip(_("The row names neither a manufacturer nor a product."))
            continue
        if first_row.setdefault(_key(row), row.number) != row.number:
            row.skip(_("Row %(row)s has the same recall.") % {"row": first_row[_key(row)]})
            continue
        for name, fault in services.recall_faults(recall, row.values).items():
            if name in ("firm", "product"):
                row.refuse(fault, name)
            else:
                row.doubt(fault, name)
        if row.outcome is None:
            # openFDA's two lists date one recall differently. It was known from the earlier day.
            if recall.posted_on and "posted_on" in row.values:
                row.values["posted_on"] = min(recall.posted_on, row.values["posted_on"])
            edits.append(Edit.of(recall, row.values))
            row.outcome = Outcome.of(created=edits[-1].created, changed=bool(edits[-1].difference))
    task.report(0.7, _("Looking for your devices in the recalls"))
    services.store(task.actor, edits, task.file_name)


def export_recalls(recalls: QuerySet[Recall] | None = None) -> Iterator[tuple[Any, ...]]:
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
