"""An action is open in one study only, however many follow that study up."""

import pytest

from assessments.models import Run
from assessments.studies.actions import actions_in
from assessments.studies.follow_ups import follow_up
from assessments.studies.runs import start_study_run
from assessments.studies.services import change_items, create_study
from engine.registry import METHODS
from riskweb.accounts.scope import EVERYWHERE
from tests.helpers import OPERATOR


@pytest.fixture
def run(work):
    document = {
        "method": "classic-rpn",
        "experts": {"Nurse": 1},
        "items": [{"id": "1", "name": "Air", "treatment": "Add a sensor"}],
        "ratings": {"Nurse": {"1": {"S": 9, "O": 3, "D": 4}}},
    }
    start_study_run(OPERATOR, create_study(OPERATOR, document))
    work()
    return Run.of_studies.get()


def studies_with_open_actions():
    return [action["study"] for action in actions_in(EVERYWHERE, closed_too=False)]


@pytest.mark.parametrize("method", ["action-plan", "fuzzy-rpn", "monte-carlo"])
def test_another_method_leaves_the_action_where_it_is(run, method):
    later = follow_up(OPERATOR, run, METHODS[method])
    assert studies_with_open_actions() == [run.assessment]
    assert later.items["1"]["treatment"] == "Add a sensor"


def test_a_continued_study_takes_the_action_over_once(run):
    continued = follow_up(OPERATOR, run, METHODS["classic-rpn"])
    follow_up(OPERATOR, run, METHODS["classic-rpn"])
    assert studies_with_open_actions() == [continued]


def test_an_action_that_was_done_after_the_run_does_not_open_again(run):
    change_items(OPERATOR, run.assessment, lambda item: item | {"status": "done"})
    follow_up(OPERATOR, run, METHODS["classic-rpn"])
    assert studies_with_open_actions() == []
