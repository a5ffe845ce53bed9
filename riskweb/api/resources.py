"""What every API resource shares."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from django.db.models import Model
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Role, User
from riskweb.documents.tables import CONTENT_TYPES


class StrictSerializer(serializers.Serializer):
    """Refuses a field it does not know: a misspelt one would otherwise be dropped in silence."""

    def get_fields(self) -> dict[str, Any]:
        """Another site's record cannot be named."""
        fields: dict[str, Any] = super().get_fields()
        user = getattr(self.context.get("request"), "user", None)
        for each in fields.values() if isinstance(user, User) else ():
            relation = getattr(each, "child_relation", each)
            if getattr(relation, "queryset", None) is not None:
                relation.queryset = signed_in(self.context["request"]).scope.narrow(
                    relation.queryset.all()
                )
        return fields

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := sorted(data.keys() - self.fields.keys())):
            raise serializers.ValidationError({name: [_("Unknown field.")] for name in unknown})
        return super().to_internal_value(data)


def validated_body(form: type[serializers.Serializer], request: Request) -> dict[str, Any]:
    """The checked body of a request."""
    bound = form(data=request.data, context={"request": request})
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


class FileDownloadsMixin:
    """A record that can be had as PDF and as a workbook."""

    def file(self, extension: str) -> HttpResponse:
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
    """An id is digits, so that `devices/bulk/` is never taken for a device."""

    def get_lookup_regex(self, viewset: Any, lookup_prefix: str = "") -> str:
        return super().get_lookup_regex(viewset, lookup_prefix).replace("[^/.]+", "[0-9]{1,18}")
