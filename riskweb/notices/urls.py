"""The routes for mail, webhooks and the outbox."""

from django.urls import path

from riskweb.notices import views

urlpatterns = [
    path("notices/", views.notices, name="notices"),
    path("notices/test/", views.send_test, name="test-notice"),
    path("notices/again/", views.try_again, name="retry-notices"),
    path("webhooks/<int:pk>/", views.edit_webhook, name="edit-webhook"),
    path("webhooks/<int:pk>/remove/", views.remove_webhook, name="remove-webhook"),
]
