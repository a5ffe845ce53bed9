"""Until the review opens, each expert sees their own ratings and nobody else's, not even a manager.

Whatever shows a rating, or a value pooled from ratings, asks here first. A device's final scores
stay visible, or there could be no provisional ranking.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy

from assessments.models import Assessment, Rating, Run
from assessments.models.facts import STARTER
from riskweb.accounts.models import User

STILL_BLIND = gettext_lazy("The panel is still rating blind. Open the review first.")


def visible_ratings(user: User | None) -> QuerySet[Rating]:
    """Return the ratings that this user may see. None is the operator, who sees them all."""
    if user is None:
        return Rating.objects.all()
    return user.scope.narrow(Rating.objects.all()).filter(
        Q(panelist__user=user) | Q(panelist__assessment__review_opened_at__isnull=False)
    )


@dataclass(frozen=True)
class RatingVisibility:
    """Whose answers one user may see in one assessment."""

    own: frozenset[str] | None = None
    """The experts whose answers may be seen; None for all."""

    @classmethod
    def of(cls, assessment: Assessment, user: User | None) -> Self:
        if user is None or not assessment.is_blind:
            return cls()
        seats = assessment.panel.filter(user=user).values_list("pk", flat=True)
        return cls(frozenset([STARTER, *map(str, seats)]))

    def hides(self, experts: Iterable[str]) -> bool:
        """Return whether the answers of any of these experts are hidden."""
        return self.own is not None and not self.own.issuperset(experts)

    def require_visible(self, experts: Iterable[str]) -> None:
        """Raise PermissionDenied if the answers of any of these experts are hidden."""
        if self.hides(experts):
            raise PermissionDenied(STILL_BLIND)

    def hides_some_of(self, run: Run) -> bool:
        """Return whether the run rests on any answer that is hidden."""
        return self.hides(expert for expert, seat in run.panel.items() if seat["answers"])
