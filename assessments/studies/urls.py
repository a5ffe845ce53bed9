"""The addresses of the pages of studies."""

from django.urls import path

from assessments.studies.views import (
    actions,
    create,
    edit,
    exports,
    ratings,
    results,
    weights,
    worksheet,
)

# An item or a criterion is named in the query, since its id is any text.
urlpatterns = [
    path("studies/", create.study_list, name="studies"),
    path("studies/new/", create.choose, name="choose-study"),
    path("studies/upload/", create.upload, name="upload-study"),
    path("studies/new/<slug:method>/example/", create.open_example, name="open-example"),
    path("studies/new/<slug:method>/from/<slug:start>/", create.new_study, name="new-study"),
    path(
        "studies/new/<slug:method>/preview/<int:upload>/",
        create.worksheet_preview,
        name="worksheet-preview",
    ),
    path("studies/<int:pk>/", edit.study_page, name="study"),
    path("studies/<int:pk>/edit/", edit.edit_title, name="edit-study"),
    path("studies/<int:pk>/settings/", edit.edit_settings, name="study-settings"),
    path("studies/<int:pk>/criteria/", edit.edit_criteria, name="study-criteria"),
    path("studies/<int:pk>/scale/", edit.edit_scale, name="study-scale"),
    path("studies/<int:pk>/items/add/", edit.add_items, name="add-items"),
    path("studies/<int:pk>/items/edit/", edit.edit_item, name="edit-item"),
    path("studies/<int:pk>/items/remove/", edit.remove_item, name="remove-item"),
    path("studies/<int:pk>/items/action/", edit.edit_action, name="edit-action"),
    path("studies/<int:pk>/items/fill/", edit.follow_link, name="follow-link"),
    path("studies/<int:pk>/worksheet/", worksheet.worksheet, name="worksheet"),
    path("studies/<int:pk>/worksheet/cells/", worksheet.save, name="save-worksheet"),
    path("studies/<int:pk>/worksheet/export/", exports.export_worksheet, name="export-worksheet"),
    path("studies/<int:pk>/rate/<int:number>/", ratings.rate, name="rate-study"),
    path("studies/<int:pk>/pairs/<slug:name>/", ratings.pairs, name="study-pairs"),
    path("studies/<int:pk>/run/", results.start, name="start-study-run"),
    path("study-runs/<int:pk>/", results.run_page, name="study-run"),
    path("study-runs/<int:pk>/compare/", results.compare, name="compare-studies"),
    path("study-runs/<int:pk>/follow-up/", results.follow_up, name="follow-up"),
    path("study-runs/<int:pk>/strategies/", results.record_strategies, name="record-strategies"),
    path("study-runs/<int:pk>/weights/", weights.use_weights, name="use-weights"),
    path(
        "study-runs/<int:pk>/export/<slug:extension>/", exports.export_run, name="export-study-run"
    ),
    path("study-exports/<int:pk>/", exports.export_page, name="study-export"),
    path("actions/", actions.action_list, name="actions"),
]
