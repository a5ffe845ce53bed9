from django.urls import path

from riskweb.jobs import views

urlpatterns = [path("jobs/<int:pk>/", views.progress, name="job")]
