"""The responses to errors that no view handles: JSON under `/api/`, and a page elsewhere."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from riskweb.database.disk import is_disk_full

logger = logging.getLogger(__name__)


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def error_response(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    """Return an error as JSON for the API or else as a page, without using the database."""
    if _is_api(request):
        return JsonResponse({"code": code, "detail": message}, status=status)
    return HttpResponse(render_to_string("refusal.html", {"message": message}), status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(
        request,
        400,
        "bad_request",
        _("RiskWeb cannot read this request, or does not serve this host name."),
    )


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_api(request):
        return no_such_resource(request)
    return render(request, "404.html", status=404)


@login_not_required
@csrf_exempt
def no_such_resource(request: HttpRequest, rest: str = "") -> HttpResponse:
    """Return a JSON 404 for an unknown API address.

    It also answers an address without its last slash, where Django would send a redirect that a
    script would take for success.
    """
    hint = "" if request.path.endswith("/") else _("Every address ends with a slash.")
    return error_response(request, 404, "not_found", f"{_('Not found.')} {hint}".strip())


def server_error(request: HttpRequest) -> HttpResponse:
    """Return the 500 response for an exception that nothing handled."""
    return error_response(request, 500, "error", _("RiskWeb hit a fault. The log has the details."))


def database_unavailable(request: HttpRequest, error: Exception) -> HttpResponse:
    """Log that the database did not answer, and return a 503 that asks for a retry."""
    logger.error("The database did not answer", exc_info=error)
    message = _("The database does not answer. Try again shortly.")
    if is_disk_full(error):
        message = _("The server’s disk is full, so nothing was saved. Tell an administrator.")
    response = error_response(request, 503, "unavailable", message)
    response["Retry-After"] = 5
    return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Return the 403 page for a form that failed the CSRF check."""
    message = _("This form has expired. Go back, reload the page and send it again.")
    return render(request, "403.html", {"exception": message}, status=403)
