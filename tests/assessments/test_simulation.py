import pytest

from assessments.models import Certainty
from assessments.runs.services import start_run
from assessments.services import ensure_current
from riskweb.jobs.services import perform
from tests.helpers import OPERATOR, device, rate, seat, starter

pytestmark = pytest.mark.django_db


@pytest.fixture
def near_the_line():
    units = [device("Stethoscope"), device("Ventilator"), device("Gadget")]
    middling = dict.fromkeys(("D1", "D2", "O2", "O3", "S1", "S2", "S3", "S4"), 5)
    for name, frequency in (("First", 3), ("Second", 7)):
        rate(seat(name), mode=starter("stethoscope").modes.first(), **middling, O1=frequency)
    return units


def ranked():
    run = start_run(OPERATOR, ensure_current(OPERATOR))
    perform(run.job_id)
    return run


def test_the_result_is_there_before_its_certainty(near_the_line, pages, api, work):
    run, client = ranked(), pages("viewer")
    assert "Finding how sure" in client.get("/").text
    results = f"/api/v1/runs/{run.pk}/results/"
    assert [each["certainty"] for each in api("viewer").get(results).data["results"]] == [None] * 3
    work()
    page = client.get("/")
    assert "1 borderline device" in page.text
    [question] = page.context["certainty"]["questions"]
    assert (question["about"], question["type_name"], question["devices"]) == (
        "O1",
        "Stethoscope",
        1,
    )
    [borderline] = api("viewer").get(f"{results}?borderline=true").data["results"]
    assert borderline["device"] == near_the_line[0].pk
    assert 0.4 < borderline["certainty"]["zone_3"] < 0.6
    assert "in nine of ten simulated runs" in client.get(near_the_line[0].get_absolute_url()).text


def test_the_answer_does_not_depend_on_who_does_which_chunk_when(near_the_line, work):
    answers = []
    for order in ("number", "-number", "?"):
        run = ranked()
        for job in 2 * list(run.simulation.chunks.order_by(order).values_list("job", flat=True)):
            perform(job)
        work()
        found = Certainty.objects.filter(result__run=run).order_by("result__device")
        answers.append([row[1:] for row in found.values_list()])
    assert len(answers[0]) == 2
    assert answers[0] == answers[1] == answers[2]
