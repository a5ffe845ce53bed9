"""Importing and exporting the lives, intervals, hours and prices of device types."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from devices.importing import cells, intervals
from devices.importing.heading_words import Pattern
from devices.importing.kinds import Field, Kind, Task, register
from devices.importing.reading import Reading
from devices.importing.rows import Row
from devices.matching.suggestions import Suggester
from devices.models import DeviceType, FunctionClass, Outcome, ScheduleReason
from devices.models.fields import field_faults
from devices.type_names import KnownNames
from devices.types.services import save_estimates, save_type
from devices.units import by_content, readers
from devices.units.heading_patterns import PATTERNS
from devices.units.headings import FUNCTIONS, HEADINGS
from riskweb.accounts.models import Role
from riskweb.text import key

_TOPIC = "type"
_SKIP = "skip"
_NEW = "new"
_MOST_QUESTIONS = 30
# Where several rows mean one type, the figure that asks for more care or money is taken.
_CAREFUL = {
    "expected_life_years": min,
    "inspection_interval_months": min,
    "manufacturer_interval_months": min,
    "inspection_hours": max,
    "typical_price": max,
}
# A file may give a type a guard. Only a person takes one away.
_GUARDS = ("life_support", "calibrated", "manufacturer_schedule")


def _field(name: str, reader: cells.Reader, *alike: str, patterns: Any = ()) -> Field:
    """Return a type's field, whose column is known as those of the devices' `alike` fields are."""
    model_field: Any = DeviceType._meta.get_field(name)
    alike = alike or (name,)
    return Field(
        name,
        model_field.verbose_name,
        ",".join(HEADINGS.get(other, "") for other in alike),
        reader,
        patterns=(*patterns, *(each for other in alike for each in PATTERNS.get(other, ()))),
    )


_FIELDS = (
    _field("name", readers.Names(500), "type", "name"),
    _field("expected_life_years", cells.Numbers(units=cells.YEARS)),
    _field("inspection_interval_months", intervals.Intervals()),
    _field("manufacturer_interval_months", intervals.Intervals()),
    _field(
        "inspection_hours",
        cells.Numbers(units=cells.HOURS),
        patterns=[
            Pattern("hour|minute|time maintenance|service|labour", "work planned expected"),
            Pattern("hour|minute|time", "work expected done", is_closed=True),
        ],
    ),
    _field(
        "typical_price",
        readers.Prices(),
        "replacement_cost",
        "purchase_cost",
        patterns=[Pattern("cost", "unit replace purchase")],
    ),
    _field("function_class", cells.Codes(FunctionClass.choices, FUNCTIONS)),
    _field("life_support", cells.YES_OR_NO),
    _field("calibrated", readers.NeedsCalibration()),
    _field("manufacturer_schedule", cells.Codes(ScheduleReason.choices, {})),
)


def _review(reading: Reading) -> None:
    """Ask which type each unknown name means, offering the likeliest."""
    if reading.kind.is_export(reading.table.headings):
        return
    known = KnownNames()
    names = dict.fromkeys(reading.value(row, "name") for row in reading.records)
    unknown = [name for name in names if name and not known.type_of(name)]
    if not unknown:
        return
    suggester = Suggester()
    for name in unknown[:_MOST_QUESTIONS]:
        offers = [offer.device_type.name for offer in suggester.suggest({name}, set())[:4]]
        reading.choose(
            _TOPIC,
            _("No type is called “%(name)s”. Which does it mean?") % {"name": name},
            [
                *((offer, offer) for offer in offers),
                (_NEW, _("A new type, still to be rated")),
                (_SKIP, _("None: leave the row out")),
            ],
            _("The row is left out."),
            text=name,
        )


def _apply(task: Task) -> None:
    """Give each type the figures of the rows that mean it, and each row its outcome."""
    task.actor.require_everywhere(Role.MANAGER)
    known = KnownNames()
    rows_by_type: dict[DeviceType, list[Row]] = defaultdict(list)
    created: dict[str, DeviceType] = {}
    for row in task.rows:
        for name, fault in field_faults(DeviceType(), row.values).items():
            if name != "name":
                row.doubt(fault, name)
        if device_type := _type_of(task, row, known, created):
            rows_by_type[device_type].append(row)
    changes = {}
    for device_type, rows in rows_by_type.items():
        values = _values_for(device_type, rows)
        changed = any(getattr(device_type, name) != value for name, value in values.items())
        if changed:
            changes[device_type] = values
        for row in rows:
            row.outcome = Outcome.of(created=device_type in created.values(), changed=changed)
    save_estimates(task.actor, changes, task.file_name)


def _type_of(
    task: Task, row: Row, known: KnownNames, created: dict[str, DeviceType]
) -> DeviceType | None:
    """Return the type that the row means, adding it if asked to, or else skip or refuse the row."""
    name = row.values.get("name", "")
    is_export = TYPES.is_export(task.headings)
    answer = _NEW if is_export else task.options.answer(_TOPIC, name)
    # In an export, "Infusion pump 2" is a type of its own and no unit of another.
    found = known.exact_type_of(name) if is_export else known.type_of(name)
    if device_type := found or created.get(key(name)):
        return device_type
    if answer == _NEW and name:
        try:
            values = {"name": name, "function_class": FunctionClass.OTHER}
            values |= _values_for(DeviceType(), [row])
            created[key(name)] = save_type(task.actor, None, values, task.file_name)
            row.warn(_("It is a new type. Check its function and guards, and rate it."), "name")
        except ValidationError as error:
            row.refuse(" ".join(error.messages), "name")
        return created.get(key(name))
    if answer != _SKIP and (device_type := known.exact_type_of(answer)):
        return device_type
    row.skip(_("No device type has this name. Add the type, or add the name to one."))
    return None


def _values_for(device_type: DeviceType, rows: list[Row]) -> dict[str, Any]:
    values = {}
    for name, more_careful in _CAREFUL.items():
        given = {row.values[name] for row in rows if name in row.values}
        if given:
            values[name] = more_careful(given)
        for row in rows:
            if row.values.get(name, values.get(name)) != values.get(name):
                message = _("Another row also means “%(type)s”. Its more cautious figure is taken.")
                row.warn(message % {"type": device_type}, name)
    for row in rows:
        if device_type.pk is None and "function_class" in row.values:
            values["function_class"] = row.values["function_class"]
        for name in _GUARDS:
            if row.values.get(name) and not getattr(device_type, name):
                values[name] = row.values[name]
            elif row.values.get(name) is False and getattr(device_type, name):
                row.warn(_("A file cannot take a guard away. Edit the type to do that."), name)
    return values


def export_types(types: QuerySet[DeviceType] | None = None) -> Iterator[tuple[Any, ...]]:
    """Return a row for each of these types, or of all, that is not retired."""
    types = DeviceType.objects.all() if types is None else types
    return types.filter(retired=False).values_list(*TYPES.columns).iterator()


TYPES = register(
    Kind(
        key="types",
        label=gettext_lazy("Device types: lives, intervals, hours or prices"),
        role=Role.MANAGER,
        fields=_FIELDS,
        needs=[("name",), tuple(_CAREFUL)],
        identifying=("name",),
        apply=_apply,
        export=lambda actor: export_types(),
        judge_columns=by_content.find_names,
        review=_review,
        important="hour minute time interval life cost",
        remembered_topics=(_TOPIC, intervals.UNIT_TOPIC),
    )
)
