from rest_framework.routers import SimpleRouter

from devices.api import views

router = SimpleRouter()
router.register("types", views.DeviceTypes, "type")
router.register("devices", views.Devices, "device")
router.register("failure-modes", views.FailureModes, "failure-mode")
router.register("sites", views.Sites, "site")
urlpatterns = router.urls
