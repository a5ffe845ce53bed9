"""Worksheets as teams lay them out and word them."""

import io

import openpyxl
import pytest
from django.core.exceptions import ValidationError

from assessments.models import Assessment
from assessments.studies.document import document_of
from assessments.studies.worksheets.importing import from_worksheet
from devices.importing.options import Options
from engine.registry import METHODS
from tests.assessments.test_worksheet_files import CLASSIC, preview_of

pytestmark = pytest.mark.django_db
TWO_RATERS = ",Nurse,,,Pharmacist,,\nFailure mode,S,O,D,S,O,D\nAlarm off,6,2,3,10,7,8\n"


def read(text, **options):
    content = text.encode() if isinstance(text, str) else text
    document, notes = from_worksheet(CLASSIC, content, Options(**options))
    return document, " ".join(notes)


def ratings(document):
    answers = document["ratings"]["Worksheet"].values()
    return [tuple(given.get(factor) for factor in "SOD") for given in answers]


def names(document):
    return [item["name"] for item in document["items"]]


@pytest.mark.parametrize("name", ["Illegible", "Not available", "No disponible"])
def test_a_failure_whose_name_would_be_no_serial_number_inherits_nothing(name):
    document, _notes = read(
        f"Failure mode,Effect,S,O,D\nWrong patient,Death,10,2,3\n{name},,,7,4\n"
    )
    assert names(document) == ["Wrong patient", name]
    assert ratings(document)[1] == (None, 7, 4)


@pytest.mark.parametrize(
    "cell",
    ["8 - High", "8 High", "8 - High (1 in 50)", "8 (High)", "High (8)", "8: grave", "High - 8"],
)
def test_a_rating_may_be_described(cell):
    assert ratings(read(f"Failure mode,S,O,D\nLeak,{cell},2,3\n")[0]) == [(8, 2, 3)]


@pytest.mark.parametrize("cell", ["5-6", "3 months", "1 - 2 a year"])
def test_a_range_or_a_frequency_is_no_rating(cell):
    with pytest.raises(ValidationError, match="Row 2, O"):
        read(f"Failure mode,S,O,D\nLeak,8,{cell},3\n")


def test_each_heading_may_state_its_own_scale():
    headings = "Failure mode,Severity (1-5),Occurrence (1 to 10),Detección (1 a 4),New severity"
    document, notes = read(f"{headings}\nLeak,5,3,2,4\n")
    assert ratings(document) == [(10, 3, 5)]
    assert document["items"][0]["residual_S"] == 8
    assert "multiplied by 2," in notes and "which scale" not in notes


def test_a_rating_above_its_headings_scale_is_refused_until_another_scale_is_chosen():
    text = "Failure mode,Severity (1-5),O,D\nLeak,8,7,3\n"
    with pytest.raises(ValidationError, match="ends at 5"):
        read(text)
    assert ratings(read(text, answers={"scale": {"S": "10"}})[0]) == [(8, 7, 3)]


def test_an_rpn_that_is_not_the_product_is_remarked_on():
    _document, notes = read("Failure mode,S,O,D,RPN\nLeak,7,2,3,42\nAir,9,3,6,999\n")
    assert "Row 3: Its RPN is 999, but its ratings give 162" in notes
    assert "Row 2" not in notes


@pytest.mark.parametrize("word", ["Average", "Promedio", "Média geral", "Max RPN"])
def test_a_row_of_means_is_no_failure(word):
    document, notes = read(f"Failure mode,S,O,D\nLeak,7,2,3\nAir,9,4,3\n{word},8,3,3\n")
    assert names(document) == ["Leak", "Air"]
    assert "Row 4: The row is a total" in notes


def test_a_key_below_the_table_is_no_failures():
    text = "Failure mode,S,O,D\nLeak,7,2,3\n,,,\nRating key,,,\nCatastrophic,10,10,10\n"
    assert names(read(text)[0]) == ["Leak"]


def test_failures_that_sound_like_layout_stay():
    text = "Failure mode,S,O,D\nAverage dose too high,7,2,3\n,,,\nKey,9,2,3\nStep 2 is skipped,,,\n"
    assert names(read(text)[0]) == ["Average dose too high", "Key", "Step 2 is skipped"]


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode,S,O,D\nStep 1: Order,,,\nLate,7,2,3\nStep 2: Store,,,\nWarm,9,2,3\n",
        "Step,Failure mode,S,O,D\nStep 1: Order,Late,7,2,3\nStep 2: Store,,,,\n,Warm,9,2,3\n",
    ],
)
def test_a_step_on_a_row_of_its_own_is_that_of_the_failures_below(text):
    steps = {item["name"]: item["group"] for item in read(text)[0]["items"]}
    assert steps == {"Late": "Step 1: Order", "Warm": "Step 2: Store"}


def test_repeated_ratings_are_a_question_and_may_be_a_second_persons(pages):
    manager = pages("manager")
    address = preview_of(manager, TWO_RATERS.encode())
    shown = {"shown_header_row": "2", "header_row": "2", "start": "", "column:residual_S": "S (E)"}
    assert "What do the later ones hold?" in manager.post(address, shown).text
    manager.post(address, shown | {"answer:repeated-ratings:": "people"})
    document = document_of(Assessment.studies.get())
    assert document["ratings"] == {
        "Nurse": {"1": {"S": 6, "O": 2, "D": 3}},
        "Pharmacist": {"1": {"S": 10, "O": 7, "D": 8}},
    }
    assert "residual_S" not in document["items"][0]


def test_unanswered_they_are_the_ratings_afterwards_with_a_warning():
    document, notes = read(TWO_RATERS)
    assert document["items"][0]["residual_S"] == 10
    assert "taken as that after the action" in notes


def test_ratings_after_the_actions_column_need_no_question():
    document, notes = read("Failure mode,S,O,D,Action,S,O,D\nLeak,9,4,3,Seal,9,1,2\n")
    assert document["items"][0]["residual_O"] == 1
    assert "more than once" not in notes


@pytest.mark.parametrize(
    "headings",
    [
        "Etapa del proceso,Modo de fallo potencial,Efecto del fallo,Causa del fallo,"
        "Severidad del efecto,Probabilidad de ocurrencia,Probabilidad de no detección,"
        "Acciones de mejora,Detección posterior",
        "Etapa do processo,Modo de falha,Efeito da falha,Causa da falha,Severidade inicial,"
        "Probabilidade de ocorrência,Probabilidade de detecção,Plano de ação,Nova detecção",
        "Stage,Failure,Effect of failure,Cause of failure,Initial S,Initial O,Initial D,"
        "Actions to Reduce Occurrence of Failure,Revised D",
        "Step,Failure mode,Potential harm,Cause,Pre-Severity,Pre-Occurrence,Pre-Detection,"
        "Mitigations,Post-Detection",
    ],
)
def test_the_trades_headings_are_known(headings):
    document, _notes = read(f"{headings}\nA,B,C,E,9,3,6,F,2\n")
    [item] = document["items"]
    fields = ("group", "name", "effect", "cause", "treatment", "residual_D")
    assert [item[field] for field in fields] == ["A", "B", "C", "E", "F", 2]
    assert ratings(document) == [(9, 3, 6)]


def test_a_column_of_review_dates_is_no_detection_afterwards():
    assert "Not used: Revised." in read("Failure mode,S,O,D,Revised\nLeak,7,2,3,2026-01-31\n")[1]


def test_detectability_as_yes_or_no_is_no_rating():
    document, notes = read("Failure mode,Severity,Probability,Detectability\nAlarm off,8,3,N\n")
    assert ratings(document) == [(8, 3, None)]
    assert "No column gives “Detection”" in notes


def test_when_every_row_is_refused_it_says_why():
    with pytest.raises(ValidationError, match="not 12"):
        read("Failure mode,S,O,D\nLeak,12,2,3\n", skip_bad_rows=True)


def test_another_sheet_with_one_failure_is_named():
    book = openpyxl.Workbook()
    for sheet, count in ((book.active, 2), (book.create_sheet("Theatre"), 1)):
        for row in [["Failure mode", "S", "O", "D"], *[["Burn", 10, 2, 5]] * count]:
            sheet.append(row)
    book.save(content := io.BytesIO())
    assert "“Theatre” (one row) is not part" in read(content.getvalue())[1]


def test_a_failure_without_a_name_goes_by_its_effect_and_not_by_its_remedy():
    assert names(read("Effect,S,O,D,Action\nOverdose,9,3,4,Dose limits\n")[0]) == ["Overdose"]


def workbook(text, *merged):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append([cell or None for cell in line.split("|")])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "row", [",Total score,,8,7,8", "All steps,Average,,8,4,4", ",,Mean of ratings,8,4,4"]
)
def test_a_summary_is_known_by_its_words_wherever_they_stand(row):
    assert names(read(f"Step,Failure mode,Cause,S,O,D\nA,Leak,B,7,2,3\n{row}\n")[0]) == ["Leak"]


def test_a_person_may_say_that_such_a_row_is_a_failure():
    text = "Failure mode,S,O,D\nLeak,7,2,3\nMedia,6,2,2\n"
    assert names(read(text, answers={"summary-row": {"3": "failure"}})[0]) == ["Leak", "Media"]


def test_a_component_called_key_keeps_its_failures():
    document, _notes = read(
        "Component,Failure mode,S,O,D\nCell,Flat,7,4,3\n,,,,\nKey,,,,\n,Lost,6,3,2\n"
    )
    assert [item["group"] for item in document["items"]] == ["Cell", "Key"]


@pytest.mark.parametrize(
    ("scale", "severity"),
    [("1-3 low; 4-6 medium; 7-10 high", 3), ("1 = none; 5 = death", 6), ("5-1", 6)],
)
def test_a_scale_ends_with_its_last_band(scale, severity):
    document, _notes = read(workbook(f"Failure mode|Severity ({scale})|O|D\nLeak|3|7|2"))
    assert ratings(document) == [(severity, 7, 2)]


def test_scales_may_stand_in_a_row_below_the_headings():
    text = "Failure mode,Severity,Occurrence,Detection\n,(1-5),(1-5),(1-10)\nLeak,5,4,8\n"
    assert ratings(read(text)[0]) == [(10, 8, 8)]


@pytest.mark.parametrize(("heading", "afterwards"), [("New S (1-10)", 4), ("Severity", 8)])
def test_a_rating_afterwards_has_its_own_scale_or_else_the_firsts(heading, afterwards):
    document, _notes = read(
        f"Failure mode,Severity (1-5),O,D,Action,{heading}\nLeak,5,7,3,Seal,4\n"
    )
    assert document["items"][0]["residual_S"] == afterwards


def test_people_who_share_a_factors_heading_are_a_panel():
    text = "Failure mode|Severity|||Occurrence|||Detection||\n" + "|Nurse|Doctor|Mean" * 3
    document, _notes = read(workbook(f"{text}\nLeak|3|9|6|2|8|5|1|7|4", "A1:A2", "B1:D1"))
    assert document["ratings"] == {
        "Nurse": {"1": {"S": 3, "O": 2, "D": 1}},
        "Doctor": {"1": {"S": 9, "O": 8, "D": 7}},
    }


def test_an_action_before_both_sets_of_ratings_does_not_settle_them():
    _document, notes = read("Failure mode,Action,S,O,D,S,O,D\nLeak,Seal,3,2,2,9,8,7\n")
    assert "appear more than once" in notes


def test_the_ratings_afterwards_join_no_panel_in_a_method_without_actions():
    text = b"Failure mode,Cause,S,O,D,S,O,D,Action,S,O,D\nLeak,Wear,9,4,6,8,5,5,Seal,9,2,2\n"
    options = Options(answers={"repeated-ratings": {"": "people"}})
    assert len(from_worksheet(METHODS["fcm-fmea"], text, options)[0]["experts"]) == 2


def test_a_merged_banner_is_a_step():
    text = "Failure mode|No.|S|O|D\nOrder\nLate|1|7|2|3\nStore\nWarm|2|9|2|3"
    items = read(workbook(text, "A2:E2", "A4:E4"))[0]["items"]
    assert {item["name"]: item["group"] for item in items} == {"Late": "Order", "Warm": "Store"}


def test_a_second_cause_under_a_repeated_step_and_effect_keeps_its_failure():
    text = "Step,Failure mode,Effect,Cause,S,O,D\nSet,Rate,Harm,Keys,9,4,6\nSet,,Harm,Label,,3,3\n"
    document, _notes = read(text)
    assert (names(document), ratings(document)[1]) == (["Rate", "Rate"], (9, 3, 3))


@pytest.mark.parametrize(
    "text",
    [
        "Hazard|Consequence|Likelihood|Detectability|Actions|Consequence\nLeak|9|4|6|Seal|8",
        "Mode de défaillance|Détection|F|G|N|Action corrective|G'\nLeak|Visuel|4|9|6|Seal|8",
        "Severity (S) of FE|2. Failure Mode (FM) of the Focus Element|Occurrence (O) of FC|"
        "Detection (D) of FC/FM|Prevention Action|Severity (S)|Status\n9|Leak|4|6|Seal|8|Open",
    ],
)
def test_a_risk_register_an_amdec_and_the_vda_form(text):
    document, _notes = read(workbook(text))
    [item] = document["items"]
    assert (item["name"], item["treatment"], item["residual_S"]) == ("Leak", "Seal", 8)
    assert ratings(document) == [(9, 4, 6)]


def test_a_filled_column_without_a_heading_is_named_as_unused():
    assert "Not used: Column B." in read("Failure mode,,S,O,D\nLeak,x,7,2,3\n")[1]


def test_words_beside_a_rating_are_nobodys_ratings():
    document, _notes = read(workbook("Failure mode|Severity||O|D\nLeak|8|Major|2|3", "B1:C1"))
    assert ratings(document) == [(8, 2, 3)]
