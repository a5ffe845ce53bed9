"""Who sees whose ratings, one rule at a time. test_blind.py looks for leaks on every route."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assessments.models import Subject
from assessments.ratings.blind import RatingVisibility, visible_ratings
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.services import save_panelist
from assessments.studies.follow_ups import follow_up
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from engine.registry import METHODS
from riskweb.accounts.access import Actor
from riskweb.history.models import Change
from tests.helpers import OPERATOR, device, rate, reviewed, seat, starter

pytestmark = pytest.mark.django_db


@pytest.fixture
def rater(users):
    panelist = seat(user=users["engineer"])
    rate(panelist, of_type=starter("stethoscope"), use_hazards=43)
    return panelist


def test_a_blind_rating_shows_to_its_owner_and_the_operator_only(rater, users):
    for user in (users["engineer"], None):
        assert visible_ratings(user).count() == 1
        RatingVisibility.of(rater.assessment, user).require_visible([str(rater.pk)])
    assert not visible_ratings(users["administrator"]).exists()
    with pytest.raises(PermissionDenied, match="blind"):
        RatingVisibility.of(rater.assessment, users["manager"]).require_visible([str(rater.pk)])


def test_opening_the_review_shows_it_to_everyone(rater, users):
    assessment = reviewed()
    assert visible_ratings(users["viewer"]).count() == 1
    assert not RatingVisibility.of(assessment, users["viewer"]).hides([str(rater.pk)])


def test_the_rating_of_another_sites_unit_stays_hidden_after_the_review(rater, users):
    rate(rater, unit=device(site="North"), utilization=60)
    reviewed()
    users["viewer"].site_ids = [device(site="South").site_id]
    assert [rating.criterion for rating in visible_ratings(users["viewer"])] == ["use_hazards"]


def test_the_history_counts_ratings_and_never_lists_them(rater):
    change = Change.objects.latest("pk")
    assert change.summary == "Ratings given or changed: 1"
    assert list(change.lines()) == []


def test_a_blind_studys_result_cannot_be_followed_up(users, work):
    study = create_study(OPERATOR, {"method": "classic-rpn", "items": [{"id": "a"}]})
    own = save_panelist(OPERATOR, None, {"assessment": study, "user": users["engineer"]})
    save_ratings(OPERATOR, own, [Answer(Subject(item="a"), name, 5) for name in "OSD"])
    computed = start_study_run(OPERATOR, study)
    work()
    computed.refresh_from_db()
    with pytest.raises(ValidationError, match="still rating blind"):
        follow_up(Actor(users["manager"], "page"), computed, METHODS["fuzzy-rpn"])
