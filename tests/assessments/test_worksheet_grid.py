"""Typing and pasting into a study's worksheet."""

import pytest

from assessments.models import Assessment
from assessments.review.services import open_review
from assessments.services import save_panelist
from assessments.studies.document import document_of
from assessments.studies.services import create_study
from tests.helpers import OPERATOR

LEAK = {"id": "1", "name": "Leak", "group": "Priming"}


@pytest.fixture
def study(users):
    made = create_study(OPERATOR, {"method": "classic-rpn", "title": "Infusion", "items": [LEAK]})
    for role in ("manager", "engineer"):
        save_panelist(OPERATOR, None, {"assessment": made, "user": users[role]})
    return made


@pytest.fixture
def send(study, pages):
    def post(column, text, row="1", role="manager", **more):
        body = {"row": row, "column": column, "text": text, **more}
        return pages(role).post(f"/studies/{study.pk}/worksheet/cells/", body)

    return post


def stored():
    return document_of(Assessment.studies.get())


def cells_seen_by(client, study):
    [(_id, cells), *_new_row] = client.get(f"/studies/{study.pk}/worksheet/").context["rows"]
    return {column["id"]: cell for column, cell in cells}


def test_typing_in_the_empty_row_adds_an_item(send):
    assert send("name", "Air in  the line", row="").json()["row"] == "2"
    assert stored()["items"][1] == {"id": "2", "name": "Air in the line"}


def test_three_ratings_give_the_score_and_its_mark(send):
    send("S", "10")
    send("O", "2")
    reply = send("D", "2").json()
    assert reply["cells"][8] == ["40", "severe", "negligible"]
    assert reply["summary"] == "Highest so far: “Leak”, at 40."


def test_emptying_a_cell_clears_its_field(send):
    send("group", "", was="Priming")
    assert stored()["items"] == [{"id": "1", "name": "Leak"}]


def test_a_cell_that_was_changed_elsewhere_is_not_overwritten(send):
    reply = send("name", "Drip", was="Seepage")
    assert (reply.status_code, reply.json()["cells"][1][0]) == (409, "Leak")
    assert "You had typed “Drip”" in reply.json()["fault"]


@pytest.mark.parametrize(
    ("column", "text", "fault"),
    [
        ("S", "11", "Severity: must be from 1 to 10, not 11"),
        ("residual_O", "few", "expected a number"),
        ("due", "soon", "expected a date"),
        ("status", "perhaps", "unknown choice"),
        ("cause", "x" * 2001, "longer than 2000"),
    ],
)
def test_a_wrong_cell_is_refused_with_its_cause(send, column, text, fault):
    before = stored()
    assert fault in send(column, text).json()["fault"]
    assert stored() == before


def test_an_engineer_rates_and_sets_actions_but_changes_no_description(send):
    assert send("S", "4", role="engineer").status_code == 200
    assert send("status", "in progress", role="engineer").status_code == 200
    assert "only a manager changes" in send("cause", "Haste", role="engineer").json()["fault"]
    assert "only a manager adds" in send("S", "4", row="", role="engineer").json()["fault"]
    assert stored()["items"] == [LEAK | {"status": "under-way"}]


def test_a_blind_grid_shows_nothing_of_a_colleagues_ratings(study, send, pages):
    send("S", "10\t9\t8", role="engineer", paste="yes")
    for role in ("manager", "viewer"):
        cells = cells_seen_by(pages(role), study)
        assert {cells[name] for name in ("S", "O", "D", "rpn")} == {("", "", "")}
    assert send("S", "2").json()["cells"][5:9] == [["2", "", ""], *[["", "", ""]] * 3]


def test_once_the_review_is_open_the_panels_mean_stands_under_ones_own(study, send, pages):
    send("S", "10\t9\t8", role="engineer", paste="yes")
    send("S", "2\t3\t8", paste="yes")
    open_review(OPERATOR, study)
    cells = cells_seen_by(pages("manager"), study)
    assert [cells[name][:2] for name in ("S", "D", "rpn")] == [
        ("2", "(6)"),
        ("8", ""),
        ("288", "severe, disputed"),
    ]
    assert cells_seen_by(pages("viewer"), study)["S"].text == "6"


def test_a_paste_keeps_quoted_lines_and_skips_the_score(send):
    line = 'Set-up\tAir\t"Embolism,\nor worse"\tHaste\tNone\t9\t3\t4\t999\tSensor\tLead\t31/1/2027'
    send("group", line, row="", paste="yes")
    assert stored()["items"][1] == {
        "id": "2", "group": "Set-up", "name": "Air", "effect": "Embolism,\nor worse",
        "cause": "Haste", "controls": "None", "treatment": "Sensor", "owner": "Lead",
        "due": "2027-01-31",
    }  # fmt: skip
    assert stored()["ratings"] == {"manager": {"2": {"S": 9, "O": 3, "D": 4}}}


def test_pasted_headings_decide_the_columns(send):
    text = "OCC\tPotential failure mode\tSEV\tRPN\tSEV\n3\tAir\t9\t27\t8"
    asked = send("group", text, row="", paste="yes").json()["question"]
    assert asked["prompt"] == "The second set of ratings is taken as that after the action."
    send("group", text, row="", paste="yes", headings="yes")
    assert stored()["items"][1] == {"id": "2", "name": "Air", "residual_S": 8}
    assert stored()["ratings"]["manager"]["2"] == {"O": 3, "S": 9}


def test_one_wrong_cell_refuses_the_whole_paste(send):
    before = stored()
    reply = send("controls", "A\t9\nB\t19", row="", paste="yes").json()
    assert "Pasted row 2, Severity: must be from 1 to 10" in reply["fault"]
    assert stored() == before


def test_a_paste_asks_before_it_replaces_and_then_runs_on_into_new_rows(send):
    assert send("name", "Drip\nAir", paste="yes").json()["question"]["name"] == "replace"
    assert stored()["items"] == [LEAK]
    send("name", "Drip\nAir", paste="yes", replace="yes")
    assert [item["name"] for item in stored()["items"]] == ["Drip", "Air"]


def test_a_date_that_reads_both_ways_is_a_question(send):
    assert "day first or month first" in send("due", "3/4/2027").json()["question"]["prompt"]
    send("due", "3/4/2027", dates="mdy")
    assert stored()["items"][0]["due"] == "2027-03-04"


def test_a_paste_wider_than_the_sheet_is_refused(send):
    assert "wider than the sheet" in send("status", "open\tmore", paste="yes").json()["fault"]


def test_a_paste_names_the_columns_that_it_would_leave_out(send):
    text = "Failure mode\tS\tO\tComments\tNew RPN\tSpare\nAir\t9\t3\tAsk pharmacy\t12\t"
    assert send("name", text, row="", paste="yes").json()["question"]["prompt"] == (
        "Not used: Comments."
    )
    assert stored()["items"] == [LEAK]


def test_a_paste_joins_controls_and_finds_revised_ratings(send):
    headings = "Failure mode\tPrevention controls\tDetection controls\tRevised S\tRevised D"
    send("name", f"{headings}\nAir\tTraining\tAlarm\t9\t2", row="", paste="yes")
    assert stored()["items"][1] == {
        "id": "2", "name": "Air", "controls": "Training; Alarm", "residual_S": 9, "residual_D": 2,
    }  # fmt: skip


def test_a_paste_follows_the_scale_that_its_headings_state(send):
    text = "Failure mode\tSeverity (1-5)\tOccurrence\nAir\t5 - Death\t3 (Rare)"
    assert "multiplied by 2" in send("name", text, row="", paste="yes").json()["question"]["prompt"]
    send("name", text, row="", paste="yes", headings="yes")
    assert stored()["ratings"]["manager"]["2"] == {"S": 10, "O": 3}


def test_a_pasted_rating_afterwards_may_have_a_scale_of_its_own(send):
    text = "Failure mode\tSeverity (1-5)\tNew S (1-10)\nAir\t5\t4"
    send("name", text, row="", paste="yes", headings="yes")
    assert stored()["items"][1]["residual_S"] == 4
