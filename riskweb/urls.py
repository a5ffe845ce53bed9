from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from riskweb.web import health

api = [
    path("", include("devices.api.urls")),
    path("", include("assessments.api.urls")),
]
urlpatterns = [
    path("", include("assessments.urls")),
    path("", include("assessments.studies.urls")),
    path("", include("devices.urls")),
    path("", include("riskweb.accounts.urls")),
    path("", include("riskweb.jobs.urls")),
    path("api/v1/", include((api, "api"))),
    path("api/schema/", SpectacularAPIView.as_view(), name="schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
    path("healthz", health.check, name="health"),
]
handler404 = "riskweb.web.errors.not_found"
