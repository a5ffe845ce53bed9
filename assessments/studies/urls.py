from django.urls import path

from assessments.studies import actions, answering, editing, results, starting
from assessments.weights import views as weights

# An item or a criterion is named in the query, since its id is any text.
urlpatterns = [
    path("studies/", starting.study_list, name="studies"),
    path("studies/new/", starting.choose, name="choose-study"),
    path("studies/upload/", starting.upload, name="upload-study"),
    path("studies/new/<slug:method>/example/", starting.open_example, name="open-example"),
    path("studies/new/<slug:method>/from/<slug:start>/", starting.new_study, name="new-study"),
    path("studies/<int:pk>/", editing.study_page, name="study"),
    path("studies/<int:pk>/edit/", editing.edit_title, name="edit-study"),
    path("studies/<int:pk>/settings/", editing.edit_settings, name="study-settings"),
    path("studies/<int:pk>/criteria/", editing.edit_criteria, name="study-criteria"),
    path("studies/<int:pk>/scale/", editing.edit_scale, name="study-scale"),
    path("studies/<int:pk>/items/add/", editing.add_items, name="add-items"),
    path("studies/<int:pk>/items/edit/", editing.edit_item, name="edit-item"),
    path("studies/<int:pk>/items/remove/", editing.remove_item, name="remove-item"),
    path("studies/<int:pk>/items/action/", editing.edit_action, name="edit-action"),
    path("studies/<int:pk>/items/fill/", editing.follow_link, name="follow-link"),
    path("studies/<int:pk>/rate/<int:number>/", answering.rate, name="rate-study"),
    path("studies/<int:pk>/pairs/<slug:name>/", answering.pairs, name="study-pairs"),
    path("studies/<int:pk>/run/", results.start, name="start-study-run"),
    path("study-runs/<int:pk>/", results.run_page, name="study-run"),
    path("study-runs/<int:pk>/compare/", results.compare, name="compare-studies"),
    path("study-runs/<int:pk>/follow-up/", results.follow_up, name="follow-up"),
    path("study-runs/<int:pk>/strategies/", results.record_strategies, name="record-strategies"),
    path("study-runs/<int:pk>/weights/", weights.use_weights, name="use-weights"),
    path("actions/", actions.action_list, name="actions"),
]
