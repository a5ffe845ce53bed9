"""Whether a device's upkeep departs from what its manufacturer asks for."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from maintenance.models import TasksBasis


class Upkeep(NamedTuple):
    """An interval and a routine, beside the manufacturer's. None is not recorded."""

    months: float | None
    """0 is no inspection."""
    manufacturer_months: float | None
    tasks_basis: str

    @property
    def is_longer(self) -> bool:
        if not self.manufacturer_months or self.months is None:
            return False
        return self.months == 0 or self.months > self.manufacturer_months

    @property
    def is_shorter(self) -> bool:
        return 0 < (self.months or 0) < (self.manufacturer_months or 0)

    @property
    def is_less_care(self) -> bool:
        """Whether it departs in a way that may need evidence: by any but a shorter interval."""
        return self.is_longer or self.tasks_basis == TasksBasis.DEPART

    @property
    def is_alternative(self) -> bool | None:
        """True if tasks or interval depart, False if both are known not to, and otherwise None."""
        if self.is_less_care or self.is_shorter:
            return True
        is_known = self.months and self.manufacturer_months and self.tasks_basis
        return False if is_known else None

    @property
    def in_words(self) -> str:
        """How it departs or, if that is unknown, what is not recorded."""
        facts = {
            _("No inspection"): self.is_longer and not self.months,
            _("Longer interval"): self.is_longer and self.months,
            _("Shorter interval"): self.is_shorter,
            _("Other tasks"): self.tasks_basis == TasksBasis.DEPART,
        }
        if self.is_alternative is None:
            facts = {
                _("No interval on record"): self.months is None,
                _("Manufacturer’s interval not recorded"): not self.manufacturer_months,
                _("Tasks not compared"): not self.tasks_basis,
            }
        return "; ".join(text for text, holds in facts.items() if holds)
