"""Turning faults into answers, for people and for programs."""

from typing import Any

from django.core import exceptions
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from rest_framework import exceptions as api_exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler


def api_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """One shape for every API error: `code`, `detail` and, for bad input, `errors`."""
    if isinstance(error, exceptions.ValidationError | api_exceptions.ValidationError):
        errors = as_serializer_error(error)
        if exceptions.NON_FIELD_ERRORS in errors:
            errors["non_field_errors"] = errors.pop(exceptions.NON_FIELD_ERRORS)
        detail = " ".join(_sentences(errors))
        return Response({"code": "invalid", "detail": detail, "errors": errors}, status=400)
    if isinstance(error, Http404):
        error = api_exceptions.NotFound()
    response = exception_handler(error, context)
    if response is not None:
        response.data["code"] = response.data["detail"].code
    return response


def _sentences(errors: Any, field: str = "") -> list[str]:
    if isinstance(errors, dict):
        return [line for name, each in errors.items() for line in _sentences(each, str(name))]
    if isinstance(errors, list):
        return [line for each in errors for line in _sentences(each, field)]
    return [str(errors) if field == "non_field_errors" else f"{field}: {errors}"]


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"code": "not_found", "detail": _("Not found.")}, status=404)
    return render(request, "404.html", status=404)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("This form has expired. Go back, reload the page and send it again.")
    return render(request, "403.html", {"exception": message}, status=403)
