from django.urls import path

from riskweb.accounts import api
from riskweb.api.resources import Router
from riskweb.history import audit

router = Router()
router.register("people", api.People, "person")
router.register("invitations", api.Invitations, "invitation")
router.register("tokens", api.Tokens, "token")
router.register("audit/events", audit.Events, "event")
router.register("audit/changes", audit.Changes, "change")
urlpatterns = [*router.urls, path("me/", api.Me.as_view(), name="me")]
