"""Signing in to the API with a token."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication

from riskweb.accounts.models import Token
from riskweb.accounts.scope import Scope


class BearerAuthentication(TokenAuthentication):
    """Signs a request in as the token's user, within the token's own site limit."""

    def validate_user(self, auth_token: Any) -> tuple[Any, Token]:
        user, _checked = super().validate_user(auth_token)
        token = Token.objects.get(pk=auth_token.pk)
        user.limit = Scope.of(token.site_ids)
        return user, token


class BearerAuthenticationSchema(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
