"""Paging of API lists, by page number or by cursor."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from riskweb.database.locks import settled_until

# After `start`: the key of the last row sent, and the Unix time at which the first page was read.
_CURSOR = r"start|(\d{1,18})-(\d{1,10})"


class CursorPagination(PageNumberPagination):
    """Paging by `page`, or by `cursor`, which skips or repeats no row while others write.

    A cursor follows the ids, or the whole-number field that the view names in `cursor_key`.
    """

    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
    _cursor_fields: dict[str, Any] | None = None
    _find_withdrawn: Callable[[], list[int]] | None = None

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> Any:
        for name in ("page", "page_size"):
            if not re.fullmatch(r"[1-9][0-9]*", request.query_params.get(name, "1")):
                raise ValidationError({name: _("Give a whole number from 1.")})
        if hasattr(view, "withdrawn_ids"):
            query = request.query_params
            is_first = query.get("cursor", "start") == "start" and query.get("page", "1") == "1"
            self._find_withdrawn = view.withdrawn_ids if is_first else list
        if "cursor" not in request.query_params:
            return super().paginate_queryset(queryset, request, view)
        return self._paginate_by_cursor(queryset, request, view)

    def _paginate_by_cursor(self, queryset: Any, request: Any, view: Any) -> list[Any]:
        """Return the rows after the cursor, and keep `next` and `as_of` for the response."""
        cursor = re.fullmatch(_CURSOR, request.query_params["cursor"], re.ASCII)
        if not cursor:
            raise ValidationError({"cursor": _("Give `start`, and then follow `next`.")})
        key_field = getattr(view, "cursor_key", "pk")
        size = self.get_page_size(request) or 1
        last_key = int(cursor[1] or 0)
        # Every page repeats the first one's time, so the next sync finds what changed meanwhile.
        as_of = int(cursor[2] or settled_until().timestamp())
        remaining = queryset.filter(**{f"{key_field}__gt": last_key}).order_by(key_field)
        # One row too many shows, without a count, whether another page follows.
        rows = list(remaining[: size + 1])
        next_url = None
        if len(rows) > size:
            next_cursor = f"{getattr(rows[size - 1], key_field)}-{as_of}"
            next_url = replace_query_param(request.build_absolute_uri(), "cursor", next_cursor)
        self._cursor_fields = {"next": next_url, "as_of": datetime.fromtimestamp(as_of, UTC)}
        return rows[:size]

    def get_paginated_response(self, data: Any) -> Response:
        if self._cursor_fields is None:
            response = super().get_paginated_response(data)
        else:
            response = Response(self._cursor_fields | {"results": data})
        # Asked only now, after `as_of` is fixed, so that the next pull misses none.
        if self._find_withdrawn:
            response.data["withdrawn"] = self._find_withdrawn()
        return response

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        paged = super().get_paginated_response_schema(schema)
        description = "With `cursor`: pass it as `changed_since` next time, and nothing is missed."
        paged["properties"]["as_of"] = {
            "type": "string",
            "format": "date-time",
            "description": description,
        }
        paged["properties"]["withdrawn"] = {
            "type": "array",
            "items": {"type": "integer"},
            "description": "With `changed_since`, on the first page: the ids to drop from a copy.",
        }
        return paged | {"required": ["next", "results"]}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        page_parameters = [
            parameter | {"schema": {"type": "integer", "minimum": 1}}
            for parameter in super().get_schema_operation_parameters(view)
        ]
        cursor = {
            "name": "cursor",
            "in": "query",
            "description": "`start`, in place of `page`. Then follow `next`.",
            "schema": {"type": "string", "pattern": f"^({_CURSOR})$"},
        }
        return [*page_parameters, cursor]
