"""One shape for every error: `code`, `detail` and, for bad input, `errors` by field."""

from typing import Any

from django.core import exceptions
from django.http import Http404
from rest_framework import exceptions as api_exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

_STATUS_OF_CODE = {"changed": 409, "conflict": 409, "too_large": 413}
_MEANINGS = {
    "400": "Bad input. `errors` says where.",
    "401": "No token, or one that has expired or been revoked.",
    "403": "The role, the sites or a read-only token do not allow it.",
    "404": "There is no such record, at least at your sites.",
    "409": "It does not fit the record's present state.",
    "413": "Too large.",
    "415": "The body is not in the format that this takes.",
    "429": "Too many requests. Wait for `Retry-After` seconds.",
    "503": "The database does not answer. Try again.",
}


def api_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, exceptions.ValidationError | api_exceptions.ValidationError):
        code = getattr(error, "code", None)
        errors = dict(_flattened(as_serializer_error(error)))
        detail = " ".join(
            line if name == "non_field_errors" else f"{name}: {line}"
            for name, lines in list(errors.items())[:20]
            for line in lines
        )
        status = _STATUS_OF_CODE.get(code or "", 400)
        return Response(
            {"code": "invalid" if status == 400 else code, "detail": detail, "errors": errors},
            status,
        )
    if isinstance(error, Http404):
        error = api_exceptions.NotFound()
    response = exception_handler(error, context)
    if response is not None:
        response.data["code"] = response.data["detail"].code
    return response


def _flattened(errors: Any, path: str = "") -> Any:
    """Sentences by the path of their field, such as `records.3.cost`."""
    if isinstance(errors, list) and all(isinstance(each, str) for each in errors):
        if errors:
            yield path or "non_field_errors", list(map(str, errors))
        return
    if isinstance(errors, str):
        yield path, [str(errors)]
        return
    for name, each in errors.items() if isinstance(errors, dict) else enumerate(errors):
        is_general = name in (exceptions.NON_FIELD_ERRORS, "non_field_errors")
        yield from _flattened(each, path if is_general else f"{path}.{name}".lstrip("."))


def add_to_schema(result: dict[str, Any], **hook: Any) -> dict[str, Any]:
    sentences = {"type": "array", "items": {"type": "string"}}
    result["components"]["schemas"]["Error"] = {
        "type": "object",
        "required": ["code", "detail"],
        "properties": {
            "code": {"type": "string"},
            "detail": {"type": "string"},
            "errors": {"type": "object", "additionalProperties": sentences},
        },
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    result["components"]["responses"] = {
        f"Error{status}": {"description": meaning, "content": content}
        for status, meaning in _MEANINGS.items()
    }
    for operation in (each for path in result["paths"].values() for each in path.values()):
        for status in _MEANINGS:
            operation["responses"].setdefault(
                status, {"$ref": f"#/components/responses/Error{status}"}
            )
    return result
