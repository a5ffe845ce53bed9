"""The API of webhooks and of the outbox."""

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from riskweb.accounts.access import Actor
from riskweb.accounts.models import Role
from riskweb.api.resources import Resource, StrictSerializer, validated_body
from riskweb.notices import services
from riskweb.notices.models import Delivery, Webhook, WebhookEvent


class WebhookSerializer(StrictSerializer, serializers.ModelSerializer):
    """An address that is called whenever one of its `events` happens."""

    events = serializers.ListField(child=serializers.ChoiceField(WebhookEvent.choices))

    class Meta:
        model = Webhook
        fields = ["id", "url", "events", "is_active"]


class NewWebhookSerializer(WebhookSerializer):
    """A new webhook, with the secret that signs its calls. That is never shown again."""

    class Meta(WebhookSerializer.Meta):
        fields = [*WebhookSerializer.Meta.fields, "secret"]


class Webhooks(mixins.DestroyModelMixin, Resource):
    """Webhooks, on the hosts that the server allows. For administrators."""

    queryset = Webhook.objects.all()
    serializer_class = WebhookSerializer
    read_role = write_role = Role.ADMINISTRATOR
    service = services.save_webhook

    @extend_schema(responses={201: NewWebhookSerializer})
    def create(self, request: Request) -> Response:
        values = validated_body(WebhookSerializer, request)
        webhook = services.save_webhook(Actor.of(request, "api"), None, values)
        return Response(NewWebhookSerializer(webhook).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Webhook) -> None:
        services.remove_webhook(Actor.of(self.request, "api"), instance)


class DeliverySerializer(serializers.ModelSerializer):
    """One mail or one call of a webhook, and how its tries went."""

    recipient = serializers.CharField()

    class Meta:
        model = Delivery
        fields = [
            "id", "message_id", "webhook", "recipient", "subject", "state", "attempts",
            "last_error", "created_at", "next_try_at", "sent_at",
        ]  # fmt: skip


class Deliveries(viewsets.ReadOnlyModelViewSet):
    """The outbox, newest first. For administrators."""

    queryset = Delivery.objects.select_related("webhook").defer("body")
    serializer_class = DeliverySerializer
    filterset_fields = ["state", "webhook"]
    read_role = write_role = Role.ADMINISTRATOR
