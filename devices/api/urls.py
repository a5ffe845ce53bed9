from rest_framework.routers import SimpleRouter

from devices.api import views

router = SimpleRouter()
router.register("types", views.DeviceTypes, "type")
router.register("devices", views.Devices, "device")
router.register("failure-modes", views.FailureModes, "failure-mode")
router.register("sites", views.Sites, "site")
router.register("work-orders", views.WorkOrders, "work-order")
router.register("recalls", views.Recalls, "recall")
router.register("recall-matches", views.RecallMatches, "recall-match")
urlpatterns = router.urls
