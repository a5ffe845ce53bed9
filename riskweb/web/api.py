"""What every API resource shares."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from django.db.models import Model
from django.utils.translation import gettext as _
from rest_framework import mixins, serializers, viewsets
from rest_framework.request import Request

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role


class Strict(serializers.Serializer):
    """Refuses a field it does not know: a misspelt one would otherwise be dropped in silence."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({name: [_("Unknown field.")] for name in unknown})
        return super().to_internal_value(data)


def valid(form: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    """The checked body of a request."""
    bound = form(data=request.data)
    bound.is_valid(raise_exception=True)
    return bound.validated_data


class Resource(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Lists, reads, creates and changes. Writes go to the service that the pages use."""

    write_role: ClassVar[Role]
    service: ClassVar[Callable[..., Model]]
    """Takes the actor, the record or None for a new one, and the values."""

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        actor = Actor.of(self.request, via="api")
        serializer.instance = type(self).service(
            actor, serializer.instance, serializer.validated_data
        )

    perform_update = perform_create
