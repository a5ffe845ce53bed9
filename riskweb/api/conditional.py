"""ETag and If-Match, by which a client changes a record only if nobody else has meanwhile."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _
from rest_framework import mixins
from rest_framework.request import Request
from rest_framework.response import Response

from riskweb.history.services import locked

IGNORED = "ignored_fields"
"""In a reply, the read-only fields that the request tried to change."""


def _etag(data: dict[str, Any]) -> str:
    record = {name: value for name, value in data.items() if name != IGNORED}
    text = json.dumps(record, sort_keys=True, default=str)
    return f'"{hashlib.sha256(text.encode()).hexdigest()[:32]}"'


def tagged(response: Response) -> Response:
    """Return the response with the ETag of the record that it holds."""
    response["ETag"] = _etag(response.data)
    return response


@transaction.atomic
def change_if_match(
    request: Request, record: Model, read: Callable[[], Response], change: Callable[[], Response]
) -> Response:
    """Make the change, unless the request has an If-Match that `read` no longer gives."""
    if "If-Match" in request.headers:
        locked(record)
        # A proxy that compresses a reply marks its tag as weak.
        tags = {tag.strip().removeprefix("W/") for tag in request.headers["If-Match"].split(",")}
        if tags.isdisjoint({"*", _etag(read().data)}):
            message = _("The record has changed since you read it. Read it again.")
            raise ValidationError(message, "precondition_failed")
    change_reply = change()
    change_reply["ETag"] = _etag(read().data)
    return change_reply


class ConditionalUpdateMixin(mixins.UpdateModelMixin):
    """For a view that also retrieves: it gives an ETag, and honours If-Match."""

    def retrieve(self, request: Request, *args: Any, **options: Any) -> Response:
        return tagged(super().retrieve(request, *args, **options))  # type: ignore[misc]

    def update(self, request: Request, *args: Any, **options: Any) -> Response:
        update = super().update
        return change_if_match(
            request,
            self.get_object(),  # type: ignore[attr-defined]
            lambda: self.retrieve(request),
            lambda: update(request, *args, **options),
        )
