"""By page number, or by cursor: then no row is skipped or repeated while others write."""

import re
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from riskweb.database.locks import settled_until

_CURSOR = r"start|(\d{1,18})-(\d{1,10})"


class CursorPagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    _by_cursor: dict[str, Any] | None = None

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> Any:
        for name in ("page", "page_size"):
            if not re.fullmatch(r"[1-9][0-9]*", request.query_params.get(name, "1")):
                raise ValidationError({name: _("Give a whole number from 1.")})
        if "cursor" not in request.query_params:
            return super().paginate_queryset(queryset, request, view)
        if not (cursor := re.fullmatch(_CURSOR, request.query_params["cursor"], re.ASCII)):
            raise ValidationError({"cursor": _("Give `start`, and then follow `next`.")})
        key, size = getattr(view, "cursor_key", "pk"), self.get_page_size(request) or 1
        last, began = int(cursor[1] or 0), int(cursor[2] or settled_until().timestamp())
        rows = list(queryset.filter(**{f"{key}__gt": last}).order_by(key)[: size + 1])
        onward = len(rows) > size and f"{getattr(rows[size - 1], key)}-{began}"
        self._by_cursor = {
            "next": replace_query_param(request.build_absolute_uri(), "cursor", onward)
            if onward
            else None,
            "as_of": datetime.fromtimestamp(began, UTC),
        }
        return rows[:size]

    def get_paginated_response(self, data: Any) -> Response:
        if self._by_cursor is None:
            return super().get_paginated_response(data)
        return Response(self._by_cursor | {"results": data})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        about = "With `cursor`: pass it as `changed_since` next time, and nothing is missed."
        paged["properties"]["as_of"] = {
            "type": "string",
            "format": "date-time",
            "description": about,
        }
        return paged | {"required": ["next", "results"]}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        numbers = super().get_schema_operation_parameters(view)
        cursor = {
            "name": "cursor",
            "in": "query",
            "description": "`start`, in place of `page`. Then follow `next`.",
            "schema": {"type": "string", "pattern": f"^({_CURSOR})$"},
        }
        return [*(each | {"schema": {"type": "integer", "minimum": 1}} for each in numbers), cursor]
