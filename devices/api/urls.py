"""The routes of the devices API."""

from django.urls import path

from devices.api import comparison, data_cleanup, imports, order_cleanup, views
from riskweb.api.resources import Router

router = Router()
router.register("types", views.DeviceTypes, "type")
router.register("devices", views.Devices, "device")
router.register("failure-modes", views.FailureModes, "failure-mode")
router.register("sites", views.Sites, "site")
router.register("work-orders", views.WorkOrders, "work-order")
router.register("recalls", views.Recalls, "recall")
router.register("recall-matches", views.RecallMatches, "recall-match")
router.register("imports", imports.Imports, "import")
urlpatterns = [
    *router.urls,
    path("exports/<slug:kind>/", imports.Exports.as_view(), name="export"),
    path("names/", data_cleanup.Names.as_view(), name="names"),
    path("duplicates/", data_cleanup.Duplicates.as_view(), name="duplicates"),
    path("work-orders/place/", data_cleanup.WaitingOrders.as_view(), name="place-orders"),
    path("work-orders/causes/", order_cleanup.Causes.as_view(), name="causes"),
    path("work-orders/unlisted/", order_cleanup.UnlistedDevices.as_view(), name="retire-unlisted"),
    path("types/<int:id>/models/", comparison.ModelComparison.as_view(), name="compare-models"),
    path("reliability/", data_cleanup.Reliability.as_view(), name="reliability"),
    path("record-settings/", data_cleanup.RecordSettingsView.as_view(), name="record-settings"),
    path("recalls/sync/", data_cleanup.RecallSync.as_view(), name="recall-sync"),
]
