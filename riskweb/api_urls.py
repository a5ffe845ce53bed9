"""The API routes for people, tokens, webhooks and the audit log."""

from django.urls import path

from riskweb import audit
from riskweb.api.resources import Router
from riskweb.notices.api import Deliveries, Webhooks
from riskweb.people import api

router = Router()
router.register("people", api.People, "person")
router.register("invitations", api.Invitations, "invitation")
router.register("tokens", api.Tokens, "token")
router.register("webhooks", Webhooks, "webhook")
router.register("deliveries", Deliveries, "delivery")
router.register("audit/events", audit.Events, "event")
router.register("audit/changes", audit.Changes, "change")
urlpatterns = [*router.urls, path("me/", api.Me.as_view(), name="me")]
