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
from devices.models.fields import field_faults
from devices.models.recalls import recall_key
from devices.recalls import openfda, services
from devices.recalls.merging import additions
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
# Recalls are compared and written in batches, so that their texts are never all in memory.
_BATCH_ROWS = 500
_BATCH_CHARACTERS = 4_000_000


def _field(name: str) -> Field:
    model_field: Any = Recall._meta.get_field(name)
    headings = ",".join([*openfda.FIELDS.get(name, ()), _HEADINGS[name]])
    reader = _CLASSES if name == "classification" else cells.reader_for(model_field, _LONGEST_TEXT)
    if isinstance(reader, cells.Texts):
        reader = cells.CutTexts(reader.max_length, reader.lines)
    return Field(name, model_field.verbose_name, headings, reader, lists_numbers=name == "codes")


def _key(row: Row) -> str:
    get = row.values.get
    return recall_key(get("number", ""), get("firm", ""), get("product", ""), get("codes", ""))


def _apply(task: Task) -> None:
    """Save the rows as recalls, and give each row its outcome."""
    services.lock_recalls()
    services.store_batches(task.actor, _edits(task), task.file_name)


def _edits(task: Task) -> Iterator[list[Edit]]:
    """Yield the edits for each batch of rows. Each batch must be stored before the next."""
    first_row_by_key: dict[str, int] = {}
    rows_done = 0
    for batch in _batches(task.rows):
        stored = Recall.objects.in_bulk(batch, field_name="key")
        edits = []
        for key, row in batch.items():
            recall = stored.get(key) or Recall()
            _drop_faulty_values(row, recall)
            if recall.pk is None:
                _check_new(row)
            elif key in first_row_by_key:
                _keep_only_additions(row, recall, first_row_by_key[key])
            if row.outcome is None:
                first_row_by_key.setdefault(key, row.number)
                edits.append(_build_edit(row, recall))
            row.values.clear()  # Its texts may be megabytes long.
        yield edits
        rows_done += len(batch)
        task.report(0.4 + 0.3 * rows_done / len(task.rows), _("Saving the recalls"))
    task.report(0.7, _("Looking for your devices in the recalls"))


def _batches(rows: list[Row]) -> Iterator[dict[str, Row]]:
    """Yield the rows by their recall's key, in batches that hold no recall twice."""
    batch: dict[str, Row] = {}
    characters = 0
    for row in rows:
        # This comes first, because the codes are part of the key of a recall with no number.
        if more_codes := row.values.pop("more_code_info", ""):
            row.values["codes"] = f"{row.values.get('codes', '')} {more_codes}".strip()
        key = _key(row)
        if key in batch or len(batch) >= _BATCH_ROWS or characters > _BATCH_CHARACTERS:
            yield batch
            batch = {}
            characters = 0
        batch[key] = row
        characters += sum(len(str(value)) for value in row.values.values())
    if batch:
        yield batch


def _drop_faulty_values(row: Row, recall: Recall) -> None:
    """Leave each faulty cell unknown, with a warning. No such fault costs the recall."""
    for name, fault in field_faults(recall, row.values).items():
        row.doubt(fault, name)


def _check_new(row: Row) -> None:
    """Warn of what a new recall lacks, and leave it out only if nothing identifies it."""
    given = row.values.keys()
    if given.isdisjoint({"number", "firm", "product", "codes"}):
        row.refuse(_("The row has no recall number, manufacturer, product or serial numbers."))
    elif given == {"number"}:
        row.skip(_("The row names neither a manufacturer nor a product."))
    else:
        if "firm" not in given:
            row.warn(_("The recall names no manufacturer. Check which devices it concerns."))
        if "product" not in given:
            row.warn(_("The recall names no product. Check which devices it concerns."))


def _keep_only_additions(row: Row, recall: Recall, first_row: int) -> None:
    """Cut a row that repeats a recall down to what it adds, or skip it if that is nothing."""
    known = {name: getattr(recall, name) for name in services.EDITABLE}
    added = additions(known, row.values)
    row.values.clear()
    row.values.update(added)
    if not added:
        row.skip(_("Row %(row)s has the same recall.") % {"row": first_row})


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
        is_shared=True,
        label=gettext_lazy("Recalls"),
        role=Role.ENGINEER,
        fields=(
            *map(_field, services.EDITABLE),
            Field(
                "more_code_info",
                gettext_lazy("more serial numbers or lots"),
                "",
                cells.CutTexts(_LONGEST_TEXT, lines=True),
                lists_numbers=True,
            ),
        ),
        import_only=("more_code_info",),
        needs=[("firm",), ("product",)],
        identifying=("number", "firm", "product"),
        stream=openfda.stream_sheet,
        write_stream=openfda.write_sheet,
        apply=_apply,
        export=lambda actor: export_recalls(),
    )
)
