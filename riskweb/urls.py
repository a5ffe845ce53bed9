"""The root of all routes: pages, the API and its manual, and the health check."""

from django.urls import include, path
from django.views.decorators.cache import cache_page
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from riskweb import audit, metrics
from riskweb.web import errors, health

api = [
    path("", include("riskweb.api_urls")),
    path("", include("devices.api.urls")),
    path("", include("assessments.api.urls")),
    path("", include("maintenance.api.urls")),
]
urlpatterns = [
    path("", include("assessments.urls")),
    path("", include("assessments.studies.urls")),
    path("", include("maintenance.urls")),
    path("", include("devices.urls")),
    path("", include("riskweb.people.urls")),
    path("", include("riskweb.jobs.urls")),
    path("", include("riskweb.notices.urls")),
    path("audit/", audit.audit, name="audit"),
    path("audit/changes/", audit.audit, {"of_changes": True}, name="audit-changes"),
    path("api/v1/", include((api, "api"))),
    # This matches every address, so it must come after the API's own routes.
    path("api/v1/<path:rest>", errors.no_such_resource, name="no-resource"),
    path("api/schema/", cache_page(300)(SpectacularAPIView.as_view()), name="schema"),
    path(
        "api/docs/",
        SpectacularSwaggerSplitView.as_view(template_name="api_manual.html"),
        name="api-docs",
    ),
    path("healthz", health.check, name="health"),
    path("metrics", metrics.metrics, name="metrics"),
]
handler400 = "riskweb.web.errors.bad_request"
handler500 = "riskweb.web.errors.server_error"
handler404 = "riskweb.web.errors.not_found"
