"""The API of accounts, invitations and tokens."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from riskweb.accounts.access import Actor, signed_in
from riskweb.accounts.models import Invitation, Role, Token, User
from riskweb.accounts.sites import site_names
from riskweb.api.conditional import ConditionalUpdateMixin
from riskweb.api.resources import StrictSerializer, validated_body
from riskweb.people import services


class SiteIds(serializers.ListField):
    """A list of the ids of existing sites, which is read sorted and without repeats."""

    child = serializers.IntegerField()

    def to_internal_value(self, data: Any) -> list[int]:
        ids = set(super().to_internal_value(data))
        if unknown := ids - site_names().keys():
            raise serializers.ValidationError(f"No site has the id {min(unknown)}.")
        return sorted(ids)


class PersonSerializer(StrictSerializer, serializers.ModelSerializer):
    """An account, with its role and the sites that it is limited to."""

    site_ids = SiteIds(required=False, help_text="Empty for no limit.")
    untie = serializers.BooleanField(
        write_only=True, required=False, help_text="Free it from its OpenID Connect identity."
    )

    class Meta:
        model = User
        read_only_fields = ["username", "last_login"]
        fields = [
            "id",
            "name",
            "role",
            "is_active",
            "site_ids",
            *services.MAIL_FIELDS,
            *read_only_fields,
            "untie",
        ]


class People(ConditionalUpdateMixin, viewsets.ReadOnlyModelViewSet):
    """List, read and change accounts. For administrators."""

    queryset = User.objects.all()
    serializer_class = PersonSerializer
    read_role = write_role = Role.ADMINISTRATOR

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = services.save_user(
            Actor.of(self.request, "api"), serializer.instance, serializer.validated_data
        )


class InvitationSerializer(StrictSerializer, serializers.ModelSerializer):
    """An invitation to make an account or, with `user`, to renew that account's password."""

    site_ids = SiteIds(required=False, help_text="Empty for no limit.")
    user = serializers.PrimaryKeyRelatedField(
        queryset=User.objects.all(),
        required=False,
        allow_null=True,
        help_text="To renew this account's password.",
    )

    class Meta:
        model = Invitation
        fields = ["id", "name", "role", "site_ids", "user", "expires_at", "email"]
        read_only_fields = ["expires_at"]


class LinkSerializer(serializers.Serializer):
    """The one-time link of a new invitation."""

    link = serializers.CharField()


class Invitations(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """The invitations that are unused and unexpired. DELETE withdraws one. For administrators."""

    serializer_class = InvitationSerializer
    read_role = write_role = Role.ADMINISTRATOR

    def get_queryset(self) -> Any:
        return services.open_invitations()

    @extend_schema(responses={201: LinkSerializer})
    def create(self, request: Request) -> Response:
        """Create an invitation and return its one-time link, which is never shown again.

        The role is `engineer` unless you give another. For administrators.
        """
        actor = Actor.of(request, "api")
        body = validated_body(InvitationSerializer, request)
        if body.get("user"):
            path = services.invite_to_reset(actor, body["user"])
        else:
            body.setdefault("role", Role.ENGINEER)
            path = services.invite(actor, **body)
        return Response({"link": request.build_absolute_uri(path)}, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Invitation) -> None:
        services.withdraw_invitation(Actor.of(self.request, "api"), instance)


class TokenSerializer(serializers.ModelSerializer):
    """An API token's name, limits and dates. The secret itself is never returned."""

    site_ids = SiteIds()

    class Meta:
        model = Token
        fields = ["token_key", "name", "read_only", "site_ids", "created", "expiry"]


class Tokens(mixins.DestroyModelMixin, mixins.ListModelMixin, viewsets.GenericViewSet):
    """List your own tokens, or revoke one with DELETE.

    Create tokens in the browser, under **Your account**. The API cannot create one, so a stolen
    token cannot replace itself.
    """

    serializer_class = TokenSerializer
    queryset = Token.objects.order_by("created")
    lookup_field = "token_key"
    lookup_value_regex = "[0-9a-z]+"
    pagination_class = None

    def filter_queryset(self, queryset: Any) -> Any:
        user = signed_in(self.request)
        if user.limit.is_limited:
            # A token limited to some sites sees only itself, so it cannot revoke a wider one.
            return queryset.filter(pk=getattr(self.request.auth, "pk", None))
        return queryset.filter(user=user)

    def perform_destroy(self, instance: Token) -> None:
        services.revoke_token(signed_in(self.request), instance.token_key)


class MeSerializer(serializers.Serializer):
    """The account behind the request, and what it may do."""

    username = serializers.CharField()
    role = serializers.ChoiceField(Role.choices)
    may_write = serializers.BooleanField(help_text="False for a viewer or a read-only token.")
    site_ids = SiteIds(allow_null=True, help_text="Null for no limit.")


class Me(views.APIView):
    @extend_schema(responses=MeSerializer)
    def get(self, request: Request) -> Response:
        """Return the account that this token acts as, with its role and its limits."""
        user = signed_in(request)
        site_ids = None if user.scope.sites is None else sorted(user.scope.sites)
        is_read_only = getattr(request.auth, "read_only", False)
        return Response(
            {
                "username": user.username,
                "role": user.role,
                "site_ids": site_ids,
                "may_write": user.has_role(Role.ENGINEER) and not is_read_only,
            }
        )
