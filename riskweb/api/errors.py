"""One shape for every error: `code`, `detail` and, for bad input, `errors` by field."""

from collections.abc import Iterator
from typing import Any

from django.core import exceptions
from django.http import Http404
from rest_framework import exceptions as api_exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

# A batch can have thousands of faults. `errors` holds them all, and `detail` only the first.
_MOST_FIELDS_IN_DETAIL = 20
_STATUS_OF_CODE = {"changed": 409, "conflict": 409, "precondition_failed": 412, "too_large": 413}
_MEANINGS = {
    "400": "Bad input. `errors` says where.",
    "401": "No token, or one that has expired or been revoked.",
    "403": "The role, the sites or a read-only token do not allow it.",
    "404": "There is no such record, at least at your sites.",
    "409": "It does not fit the record's present state.",
    "412": "The record no longer has the ETag in `If-Match`.",
    "413": "Too large.",
    "415": "The body is not in the format that this takes.",
    "429": "Too many requests. Wait for `Retry-After` seconds.",
    "503": "The database does not answer. Try again.",
}


def api_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """Return the response for an exception in an API view, or None if it is a crash."""
    if isinstance(error, exceptions.ValidationError | api_exceptions.ValidationError):
        return _bad_input_response(error)
    if isinstance(error, Http404):
        # Django's message names the model. Every 404 should read the same.
        error = api_exceptions.NotFound()
    response = exception_handler(error, context)
    if response is not None:
        response.data["code"] = response.data["detail"].code
    return response


def _bad_input_response(
    error: exceptions.ValidationError | api_exceptions.ValidationError,
) -> Response:
    errors = dict(_messages_by_path(as_serializer_error(error)))
    sentences = []
    for path, messages in list(errors.items())[:_MOST_FIELDS_IN_DETAIL]:
        prefix = "" if path == "non_field_errors" else f"{path}: "
        sentences += [prefix + message for message in messages]
    code = getattr(error, "code", None)
    if code in _STATUS_OF_CODE:
        status = _STATUS_OF_CODE[code]
    else:
        code = "invalid"
        status = 400
    return Response({"code": code, "detail": " ".join(sentences), "errors": errors}, status)


def _messages_by_path(errors: Any, path: str = "") -> Iterator[tuple[str, list[str]]]:
    """Yield each faulty field's path, such as `records.3.cost`, with its messages."""
    if isinstance(errors, list) and all(isinstance(message, str) for message in errors):
        if errors:
            yield path or "non_field_errors", [str(message) for message in errors]
        return
    if isinstance(errors, str):
        yield path, [str(errors)]
        return
    children = errors.items() if isinstance(errors, dict) else enumerate(errors)
    for name, child in children:
        is_general = name in (exceptions.NON_FIELD_ERRORS, "non_field_errors")
        child_path = path if is_general else f"{path}.{name}".lstrip(".")
        yield from _messages_by_path(child, child_path)


def add_to_schema(result: dict[str, Any], **hook: Any) -> dict[str, Any]:
    """Add the error responses to every operation of the OpenAPI schema, and return the schema."""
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
    for operations in result["paths"].values():
        for operation in operations.values():
            for status in _MEANINGS:
                reference = {"$ref": f"#/components/responses/Error{status}"}
                operation["responses"].setdefault(status, reference)
    return result
