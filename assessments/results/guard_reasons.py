"""Why each guard applies to a device, and where to see what is behind it. All from its run."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from assessments.models import DeviceResult
from assessments.models.stored import OrderEvidence
from assessments.results.labels import GUARDS
from assessments.scoring.unit_facts import NEAR_MATCH, NEW_MODEL
from devices.models import ScheduleReason
from engine.fleet.guards import RECORD_MONTHS
from riskweb.accounts.scope import Scope
from riskweb.languages.library import library_text


class Reason(NamedTuple):
    """A sentence, with the text and the address of a link if there is something to see."""

    text: str
    link: str = ""
    address: str = ""


@dataclass(frozen=True)
class GuardReasons:
    """Explains one device's guards to one reader. If `blind`, no failure mode is named."""

    result: DeviceResult
    scope: Scope
    blind: bool

    def lines(self) -> list[tuple[Any, Reason]]:
        """Return the label and the reason of every guard that applies."""
        explain: dict[str, Callable[[], Reason]] = {
            "manufacturer-schedule": self._manufacturer_schedule,
            "life-support": self._life_support,
            "class-i-recall": self._class_i_recall,
            "patient-harm": self._patient_harm,
            "staff-harm": self._staff_harm,
            "recorded-harm": self._recorded_harm,
            "failing-inspections": self._failing_inspections,
            "calibration": self._calibration,
            "hidden-failure": self._hidden_failure,
        }
        return [(GUARDS[guard], explain[guard]()) for guard in self.result.guards]

    def _manufacturer_schedule(self) -> Reason:
        record = self.result.record
        reason = record["manufacturer_schedule"]
        if reason == NEW_MODEL:
            return Reason(_("Its model has been in the hospital for under 12 months."))
        if reason == NEAR_MATCH:
            return _by_its_name(record["suspected_schedule_type"])
        label = ScheduleReason(reason).label
        if rule := record.get("schedule_rule"):
            return Reason(f"{label}: {rule}.")
        return Reason(f"{label}.")

    def _life_support(self) -> Reason:
        record = self.result.record
        if record["life_support"] == NEAR_MATCH:
            return _by_its_name(record["suspected_type"])
        return Reason(_("A patient’s life depends on it."))

    def _class_i_recall(self) -> Reason:
        text = _("A recall of the gravest class has not been corrected on this device.")
        for recall in self.result.record["recalls"]:
            if recall["class_i"] and recall["open"] and "id" in recall:
                return Reason(text, recall["name"], reverse("recall", args=[recall["id"]]))
        return Reason(text)

    def _patient_harm(self) -> Reason:
        return self._by_a_mode("harmful", _("“%(name)s” could cause long-term injury or death."))

    def _staff_harm(self) -> Reason:
        text = _("“%(name)s” could cause long-term injury or death to staff.")
        return self._by_a_mode("harms_staff", text)

    def _hidden_failure(self) -> Reason:
        text = _("“%(name)s” gives no sign and could injure someone.")
        return self._by_a_mode("hidden", text)

    def _by_a_mode(self, mark: str, text: str) -> Reason:
        """Name the riskiest failure mode that has this mark, and link to its ratings."""
        if self.blind:
            return Reason(_("The rating behind it is hidden while the panel rates blind."))
        marked = [mode for mode in self.result.modes if mode.get(mark)]
        mode = max(marked, key=lambda mode: mode["rpi"] or 0)
        return Reason(
            text % {"name": library_text(mode["name"])},
            _("See its ratings"),
            f"#ratings-of-{mode['id']}",
        )

    def _recorded_harm(self) -> Reason:
        harm = self.result.record["recorded_harm"]
        text = ngettext(
            "A work order of the last %(months)s months records harm to a patient by such a "
            "device.",
            "%(count)s work orders of the last %(months)s months record harm to a patient by such "
            "a device.",
            harm["count"],
        )
        return self._by_orders(text, harm)

    def _failing_inspections(self) -> Reason:
        text = _(
            "Such devices failed %(count)s of %(out_of)s inspections in the last %(months)s months."
        )
        return self._by_orders(text, self.result.record["failing_inspections"])

    def _by_orders(self, text: str, orders: OrderEvidence) -> Reason:
        """Fill in the counts, and link to the latest order if it is at the reader's sites."""
        text %= {**orders, "months": RECORD_MONTHS}
        if not self.scope.holds(orders["site"]):
            return Reason(text)
        day = date_format(date.fromisoformat(orders["opened_on"]))
        link = _("See the order of %(day)s") % {"day": day}
        return Reason(text, link, reverse("order", args=[orders["order"]]))

    def _calibration(self) -> Reason:
        if self.result.record["calibration"] == "unit":
            return Reason(_("Its own record says that it needs calibration."))
        return Reason(
            _("Its type measures, doses or holds a temperature that care depends on."),
            _("See the type"),
            reverse("type", args=[self.result.device_type_id]),
        )


def _by_its_name(type_name: str) -> Reason:
    text = _("It may be of the type “%(name)s”, and nobody has said yet.") % {
        "name": library_text(type_name)
    }
    return Reason(text)
