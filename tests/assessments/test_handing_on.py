"""What one study's result gives to the fleet or to the next study."""

import pytest
from django.core.exceptions import ValidationError

from assessments.models import PAIR, Assessment, Override, Run, Subject
from assessments.ratings.checks import Answer
from assessments.ratings.services import save_ratings
from assessments.services import ensure_current, save_assessment, save_panelist
from assessments.setup.copying import copy_assessment
from assessments.studies.initial_documents import worked_example
from assessments.studies.runs import start_study_run
from assessments.studies.services import create_study
from assessments.studies.weights import use_weights
from assessments.weights.sources import run_settings_in_words, sources_in_force
from tests.helpers import OPERATOR, column, device, result, reviewed, run, seat

pytestmark = pytest.mark.django_db


@pytest.fixture
def computed(work):
    def compute(document):
        started = start_study_run(OPERATOR, create_study(OPERATOR, document))
        work()
        return Run.of_studies.get(pk=started.pk)

    return compute


def three_to_one(first, second):
    items = [{"id": "1", "name": first}, {"id": "2", "name": second}]
    return {
        "method": "ahp",
        "title": "Ours",
        "experts": {"E": 1},
        "items": items,
        "pairs": {"E": {"1": {"2": 3}}},
    }


def fleet():
    return ensure_current(OPERATOR)


def test_some_weights_share_what_they_had_and_the_source_holds_until_they_change(computed):
    source = computed(three_to_one("severity", "Occurrence"))
    use_weights(OPERATOR, source, fleet(), "factor_weights")
    assert fleet().settings["factor_weights"] == {
        "severity": 1.5,
        "occurrence": 0.5,
        "detection": 1,
    }
    before = run()
    save_assessment(OPERATOR, fleet(), {"settings": {"factor_weights": {"detection": 2}}})
    assert [
        each["run"] for each in sources_in_force(copy_assessment(OPERATOR, reviewed(), "Next"))
    ] == [source.pk]
    save_assessment(OPERATOR, fleet(), {"settings": {"factor_weights": {"severity": 2}}})
    assert sources_in_force(fleet()) == run().scope["weight_sources"] == []
    assert run_settings_in_words(before)[-1] == (
        "Weights of the risk factors: source",
        f"The study “Ours”, run {source.pk}",
    )


def test_expert_weights_go_to_the_seats_through_the_api(computed, api):
    first, second = seat("Clinical"), seat("Technical")
    address = (
        f"/api/v1/study-runs/{computed(three_to_one('Technical', 'Clinical')).pk}/use-weights/"
    )
    body = {"assessment": fleet().pk, "set": "panel"}
    assert (
        "unknown item"
        in api("manager").post(address, body | {"mapping": {"Clinical": "9"}}).data["detail"]
    )
    assert api("manager").post(address, body).status_code == 204
    assert list(fleet().panel.values_list("pk", "weight")) == [(first.pk, 0.25), (second.pk, 0.75)]
    assert (
        api("viewer").get(f"/api/v1/assessments/{fleet().pk}/").data["weight_sources"][0]["set"]
        == "panel"
    )


def test_a_shared_code_is_no_match_and_one_weight_is_too_few(computed):
    with pytest.raises(ValidationError, match="at least two"):
        use_weights(OPERATOR, computed(worked_example("bwm")), fleet(), "criterion_weights")


def test_blind_weights_cannot_be_handed_on(users, pages, work):
    study = create_study(OPERATOR, three_to_one("Severity", "Detection") | {"pairs": {}})
    expert = save_panelist(OPERATOR, study.panel.get(), {"user": users["engineer"]})
    save_ratings(OPERATOR, expert, [Answer(Subject(item="1", other="2"), PAIR, 7)])
    address = start_study_run(OPERATOR, study).get_absolute_url()
    work()
    page = pages("manager").get(f"{address}weights/?into={fleet().pk}:factor_weights", follow=True)
    assert "still rating blind" in page.text
    assert "0.875" not in page.text


def test_dematel_leads_to_bwm_and_on_to_weighted_fmea_without_retyping(
    computed, users, pages, work
):
    client, first = pages("manager"), computed(worked_example("dematel"))
    save_panelist(OPERATOR, first.assessment.panel.first(), {"user": users["manager"]})
    page = client.post(f"{first.get_absolute_url()}follow-up/").url
    second = Assessment.studies.latest("pk")
    assert (second.method, second.settings) == ("bwm", {"best": "O3", "worst": "O2"})
    address = f"{page}pairs/comparisons/"
    asked = [each.name for row in client.get(address).context["sections"] for each in row.questions]
    client.post(address, dict.fromkeys(asked, "FI") | {"p2:O3:O2:pair": "AI"})
    address = client.post(f"{page}run/").url
    work()
    weights = column(Run.of_studies.first().result, "weight")
    page = client.post(f"{address}weights/", {"method": "weighted-fmea"}, follow=True)
    third = Assessment.studies.latest("pk")
    assert {each.id: each.weight for each in third.criteria if each.factor == "O"} == pytest.approx(
        weights
    )
    assert (len(third.criteria), third.criteria[1].scale.levels[0].label) == (16, "Over 2 years")
    assert f'href="{address}"' in page.text


def test_weighed_items_become_the_criteria_of_a_new_study(computed, pages):
    address = computed(three_to_one("Price", "Noise")).get_absolute_url()
    pages("manager").post(f"{address}weights/", {"method": "topsis"})
    criteria = Assessment.studies.latest("pk").criteria
    assert [(each.label, each.weight) for each in criteria] == [("Price", 0.75), ("Noise", 0.25)]


def test_the_high_guidelines_go_on_to_the_second_stage(computed, api):
    address = f"/api/v1/study-runs/{computed(worked_example('topsis')).pk}/follow-up/"
    document = api("manager").post(address, {}).data["document"]
    assert [each["name"] for each in document["items"]] == ["Sepsis in adults"]
    assert (document["settings"]["stage"], len(document["criteria"])) == ("second", 8)


def test_a_chosen_policy_becomes_an_override_but_never_below_a_guard(computed, pages):
    units = {"scale": device("Stethoscope"), "vent": device("Ventilator")}
    document = {
        "method": "policy-selection",
        "title": "Policies",
        "experts": {"E": 1},
        "criteria": [{"id": "x"}],
        "items": [{"id": key, "name": each.device_type.name} for key, each in units.items()],
        "settings": {"policies": ["CM", "CBM"]},
        "ratings": {"E": {key: {"x": 5} for key in units}},
        "pairs": {"E": {"x": {"CM": 2, "CBM": 9}}},
    }
    source, client = computed(document), pages("manager")
    address = f"{source.get_absolute_url()}strategies/"
    assert address in client.get(source.get_absolute_url()).text
    proposed = {field.name: field.value() for field in client.get(address).context["form"]}
    refused = client.post(address, proposed | {"strategies.vent": "corrective"})
    assert (list(refused.context["form"].errors), Override.objects.count()) == (
        ["strategies.vent"],
        0,
    )
    client.post(address, proposed)
    outcome = result(units["scale"])
    assert outcome.strategy == "condition-based"
    assert (
        outcome.override["reason"]
        == f"The study “Policies” (run {source.pk}) chose “Condition-based maintenance”."
    )
