from django.urls import path

from devices.importing import views as importing
from devices.matching import views as matching
from devices.modes import views as modes
from devices.types import views as types
from devices.units import views as units

urlpatterns = [
    path("devices/", units.device_list, name="devices"),
    path("devices/new/", units.edit_device, name="new-device"),
    path("devices/<int:pk>/", units.device_page, name="device"),
    path("devices/<int:pk>/edit/", units.edit_device, name="edit-device"),
    path("devices/<int:pk>/retire/", units.retire_device, name="retire-device"),
    path("devices/duplicates/", units.duplicates, name="duplicates"),
    path("devices/duplicates/settle/", units.settle_duplicates, name="settle-duplicates"),
    path("devices/match/", matching.match_names, name="matching"),
    path("devices/match/places/", matching.match_places, name="match-places"),
    path("types/", types.type_list, name="types"),
    path("types/new/", types.edit_type, name="new-type"),
    path("types/<int:pk>/", types.type_page, name="type"),
    path("types/<int:pk>/edit/", types.edit_type, name="edit-type"),
    path("types/<int:pk>/split/", types.split_type, name="split-type"),
    path("types/<int:pk>/merge/", types.merge_type, name="merge-type"),
    path("failure-modes/", modes.mode_list, name="modes"),
    path("failure-modes/new/", modes.edit_mode, name="new-mode"),
    path("failure-modes/<int:pk>/edit/", modes.edit_mode, name="edit-mode"),
    path("imports/", importing.imports, name="imports"),
    path("imports/<int:pk>/", importing.import_result, name="import"),
    path("imports/<int:pk>/preview/", importing.import_preview, name="import-preview"),
    path("imports/<int:pk>/again/", importing.import_again, name="import-again"),
    path("imports/<int:pk>/rows/", importing.import_rows, name="import-rows"),
]
