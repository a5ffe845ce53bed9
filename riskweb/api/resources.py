"""The base classes of API serializers, views and routers."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from django.db.models import Model
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role, User
from riskweb.api.conditional import IGNORED, ConditionalUpdateMixin
from riskweb.documents.tables import CONTENT_TYPES


# The API manual shows this docstring for every subclass that has none of its own.
class StrictSerializer(serializers.Serializer):
    """A request with an unknown field is refused, so that a misspelt one is not silently lost."""

    _ignored: Sequence[str] = ()

    def get_fields(self) -> dict[str, Any]:
        """Return the fields, with each relation narrowed to the records at the caller's sites."""
        fields: dict[str, Any] = super().get_fields()
        user = getattr(self.context.get("request"), "user", None)
        if not isinstance(user, User):
            return fields
        for field in fields.values():
            # A field with `many=True` keeps its queryset on its child.
            relation = getattr(field, "child_relation", field)
            if getattr(relation, "queryset", None) is not None:
                scope = signed_in(self.context["request"]).scope
                relation.queryset = scope.narrow(relation.queryset.all())
        return fields

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            # A client may send back a whole reply.
            unknown = sorted(data.keys() - self.fields.keys() - {IGNORED})
            if unknown:
                raise serializers.ValidationError({name: [_("Unknown field.")] for name in unknown})
            self._ignored = self._changed_read_only(data)
        return super().to_internal_value(data)

    def _changed_read_only(self, data: Mapping[str, Any]) -> list[str]:
        """Return the read-only fields that the data give another value than the stored one."""
        sent = [name for name, field in self.fields.items() if field.read_only and name in data]
        if not sent or self.instance is None:
            return []
        stored = json.loads(JSONRenderer().render(self.to_representation(self.instance)))
        return [name for name in sent if data[name] != stored.get(name)]

    def to_representation(self, instance: Any) -> Any:
        record = super().to_representation(instance)
        return record | {IGNORED: self._ignored} if self._ignored else record


def validated_body(form: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    """Return the request's body as the serializer class `form` reads it, or raise its faults."""
    serializer = form(data=request.data, context={"request": request})
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class Resource(mixins.CreateModelMixin, ConditionalUpdateMixin, viewsets.ReadOnlyModelViewSet):
    """List, read, create and change these records, under the same rules as on the pages."""

    write_role: ClassVar[Role]
    service: ClassVar[Callable[..., Model]]
    """The function that saves. It takes the actor, the record (None if new) and the values."""

    def perform_create(self, serializer: serializers.BaseSerializer) -> None:
        actor = Actor.of(self.request, via="api")
        # Read from the class, since `self.service` would be bound and get the view as its actor.
        save = type(self).service
        serializer.instance = save(actor, serializer.instance, serializer.validated_data)

    perform_update = perform_create


class FileDownloadsMixin:
    """A record that can be downloaded as a PDF or as a workbook."""

    def file(self, extension: str) -> HttpResponse:
        """Return the record as a download. `extension` is "pdf" or "xlsx"."""
        raise NotImplementedError

    @extend_schema(responses={(200, CONTENT_TYPES["pdf"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return self.file("pdf")

    @extend_schema(responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        return self.file("xlsx")


class Router(SimpleRouter):
    """A router whose ids are digits, so that `devices/bulk/` is never taken for a device."""

    def get_lookup_regex(self, viewset: Any, lookup_prefix: str = "") -> str:
        # Eighteen digits always fit the database's 64-bit integers.
        return super().get_lookup_regex(viewset, lookup_prefix).replace("[^/.]+", "[0-9]{1,18}")
