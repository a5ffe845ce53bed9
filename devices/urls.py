from django.urls import path

from devices.library import views as library
from devices.matching import views as matching
from devices.modes import views as modes
from devices.orders import cleanup_views as cleanup
from devices.orders import views as orders
from devices.recalls import views as recalls
from devices.reliability import views as reliability
from devices.types import views as types
from devices.units import views as units
from devices.uploads import views as uploads

urlpatterns = [
    path("search/", units.search, name="search"),
    path("devices/", units.device_list, name="devices"),
    path("devices/new/", units.edit_device, name="new-device"),
    path("devices/<int:pk>/", units.device_page, name="device"),
    path("devices/<int:pk>/edit/", units.edit_device, name="edit-device"),
    path("devices/<int:pk>/retire/", units.retire_device, name="retire-device"),
    path("devices/duplicates/", units.duplicates, name="duplicates"),
    path("devices/duplicates/settle/", units.settle_duplicates, name="settle-duplicates"),
    path("devices/match/", matching.match_names, name="matching"),
    path("devices/match/places/", matching.match_by_department, name="match-places"),
    path("types/", types.type_list, name="types"),
    path("types/new/", types.edit_type, name="new-type"),
    path("types/library-changes/", library.library_changes, name="library-changes"),
    path("types/<int:pk>/", types.type_page, name="type"),
    path("types/<int:pk>/edit/", types.edit_type, name="edit-type"),
    path("types/<int:pk>/split/", types.split_type, name="split-type"),
    path("types/<int:pk>/merge/", types.merge_type, name="merge-type"),
    path("failure-modes/", modes.mode_list, name="modes"),
    path("failure-modes/new/", modes.edit_mode, name="new-mode"),
    path("failure-modes/<int:pk>/edit/", modes.edit_mode, name="edit-mode"),
    path("work-orders/", orders.order_list, name="orders"),
    path("work-orders/waiting/", orders.waiting_orders, name="waiting-orders"),
    path("work-orders/unlisted/", cleanup.retire_unlisted_devices, name="retire-unlisted"),
    path("work-orders/causes/", cleanup.cause_list, name="causes"),
    path("devices/<int:pk>/catch-all/", cleanup.count_repairs_for_type, name="catch-all"),
    path("work-orders/<int:pk>/", orders.order_page, name="order"),
    path("work-orders/<int:pk>/edit/", orders.edit_order, name="edit-order"),
    path("devices/<int:device>/work-orders/new/", orders.edit_order, name="new-order"),
    path("reliability/", reliability.overview, name="reliability"),
    path("reliability/settings/", reliability.edit_settings, name="record-settings"),
    path("types/<int:pk>/reliability/", reliability.type_reliability, name="type-reliability"),
    path("types/<int:pk>/models/", reliability.model_comparison, name="compare-models"),
    path("devices/<int:pk>/reliability/", reliability.unit_reliability, name="unit-reliability"),
    path("recalls/", recalls.recall_list, name="recalls"),
    path("recalls/new/", recalls.edit_recall, name="new-recall"),
    path("recalls/sync/", recalls.sync_now, name="sync-recalls"),
    path("recalls/<int:pk>/", recalls.recall_page, name="recall"),
    path("recalls/<int:pk>/edit/", recalls.edit_recall, name="edit-recall"),
    path("recalls/<int:pk>/decide/", recalls.decide, name="decide-recall"),
    path("imports/", uploads.imports, name="imports"),
    path("imports/<int:pk>/", uploads.import_result, name="import"),
    path("imports/<int:pk>/preview/", uploads.import_preview, name="import-preview"),
    path("imports/<int:pk>/again/", uploads.import_again, name="import-again"),
    path("imports/<int:pk>/rows/", uploads.import_rows, name="import-rows"),
]
