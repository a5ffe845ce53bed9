"""The routes for signing in, for one's own account and for managing people."""

from django.contrib.auth.views import LoginView
from django.urls import path

from riskweb.people import language, oidc, views

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-in/forgotten/", views.forgotten_password, name="forgotten-password"),
    path("sign-in/oidc/", oidc.start, name="oidc-start"),
    path("sign-in/oidc/callback/", oidc.callback, name="oidc-callback"),
    path("sign-out/", oidc.SignOut.as_view(), name="sign-out"),
    path("join/<slug:secret>/", views.join, name="join"),
    path("language/", language.choose_language, name="language"),
    path("account/", views.account, name="account"),
    path("account/mail/", views.choose_mail, name="choose-mail"),
    path("account/password/", views.change_password, name="change-password"),
    path("account/tokens/<slug:token_key>/revoke/", views.revoke_token, name="revoke-token"),
    path("people/", views.people, name="people"),
    path("people/<int:pk>/", views.edit_person, name="edit-person"),
    path("people/<int:pk>/reset/", views.reset_password, name="reset-password"),
    path("invitations/<int:pk>/withdraw/", views.withdraw_invitation, name="withdraw-invitation"),
]
