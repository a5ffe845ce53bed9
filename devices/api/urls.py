from django.urls import path

from devices.api import imports, upkeep, views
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
    path("names/", upkeep.Names.as_view(), name="names"),
    path("duplicates/", upkeep.Duplicates.as_view(), name="duplicates"),
    path("work-orders/place/", upkeep.WaitingOrders.as_view(), name="place-orders"),
    path("reliability/", upkeep.Reliability.as_view(), name="reliability"),
    path("record-settings/", upkeep.HowRecordsAreRead.as_view(), name="record-settings"),
    path("recalls/sync/", upkeep.RecallSync.as_view(), name="recall-sync"),
]
