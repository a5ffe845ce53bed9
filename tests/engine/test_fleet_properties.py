import copy
import json

from hypothesis import assume, given
from hypothesis import strategies as st

from engine.fleet.criteria import DEVICE_CRITERIA, DIMENSIONS, FACTORS, MODE_CRITERIA
from engine.registry import compute

CRITERIA = {each.id: each for each in (*MODE_CRITERIA, *DEVICE_CRITERIA)}
NOISE = 1e-9


def answer(criterion):
    number = st.integers(int(criterion.scale.low), int(criterion.scale.high))
    terms = [level.term for level in criterion.scale.levels]
    triangle = st.lists(number, min_size=3, max_size=3).map(sorted)
    return st.one_of(st.sampled_from(terms) if terms else number, number, triangle)


def cells(criteria, *, complete):
    answers = {each.id: answer(each) for each in criteria}
    return (
        st.fixed_dictionaries(answers) if complete else st.fixed_dictionaries({}, optional=answers)
    )


def weights(names):
    return st.fixed_dictionaries(dict.fromkeys(names, st.integers(1, 9)))


SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "roll_up": st.sampled_from(["worst", "pooled"]),
        "severity": st.sampled_from(["harm-floor", "mean"]),
        "factor_weights": weights(FACTORS),
        "dimension_weights": weights(DIMENSIONS),
    },
)


@st.composite
def studies(draw, settings=SETTINGS, complete=True):
    """The first expert rates everything if `complete`; the others leave gaps."""
    experts = {f"E{n}": draw(st.floats(0.05, 5)) for n in range(draw(st.integers(1, 3)))}
    items = []
    for device in range(draw(st.integers(2, 3))):
        items.append({"id": f"d{device}", "life_support": draw(st.booleans())})
        items += [
            {"id": f"d{device}m{n}", "parent": f"d{device}"} for n in range(draw(st.integers(1, 2)))
        ]
    ratings = {
        expert: {
            item["id"]: draw(
                cells(
                    MODE_CRITERIA if "parent" in item else DEVICE_CRITERIA,
                    complete=complete and expert == "E0",
                )
            )
            for item in items
        }
        for expert in experts
    }
    method, chosen = draw(st.sampled_from(["ti-rpi", "replacement"])), draw(settings)
    if method == "replacement":
        chosen.get("factor_weights", {}).pop("detection", None)
    return {
        "method": method,
        "experts": experts,
        "items": items,
        "ratings": ratings,
        "settings": dict(chosen),
    }


def ranking(study):
    """With the risk of `replacement` under the name of its counterpart."""
    rows = compute(study)["tables"]["ranking"]
    return {row["id"]: {"rpi": row.get("risk"), **row} for row in rows}


@given(studies(), st.data())
def test_raising_a_rating_never_lowers_the_score(study, data):
    given_cells = [
        (expert, item, name)
        for expert, items in study["ratings"].items()
        for item, names in items.items()
        for name in names
    ]
    expert, item, name = data.draw(st.sampled_from(given_cells))
    scale = CRITERIA[name].scale
    step = data.draw(st.floats(0, scale.high))
    raised = copy.deepcopy(study)
    triangle = scale.read(study["ratings"][expert][item][name], ())
    raised["ratings"][expert][item][name] = [min(each + step, scale.high) for each in triangle]
    before, after = ranking(study)[item[:2]], ranking(raised)[item[:2]]
    assert after["rpi"] >= before["rpi"] - NOISE
    assert after["ti"] >= before["ti"] - NOISE
    assert after["zone"] >= before["zone"]


@given(studies(), st.randoms())
def test_the_order_of_rows_and_experts_changes_nothing(study, random):
    def shuffled(entries):
        return random.sample(list(entries), len(entries))

    other = {
        **study,
        "items": shuffled(study["items"]),
        "experts": dict(shuffled(study["experts"].items())),
        "ratings": {
            expert: dict(shuffled(items.items()))
            for expert, items in shuffled(study["ratings"].items())
        },
    }
    assert ranking(other) == ranking(study)


@given(
    studies(settings=st.just({})),
    cells(MODE_CRITERIA, complete=True) | cells(MODE_CRITERIA, complete=False),
)
def test_adding_a_failure_mode_never_lowers_the_score(study, answers):
    before = ranking(study)["d0"]
    study["items"].append({"id": "new", "parent": "d0"})
    study["ratings"]["E0"]["new"] = answers
    after = ranking(study)["d0"]
    assert after["rpi"] >= before["rpi"] - NOISE
    assert after["zone"] >= before["zone"]


@given(
    studies(settings=st.just({})),
    cells(MODE_CRITERIA, complete=True),
    cells(DEVICE_CRITERIA, complete=False),
)
def test_one_devices_ratings_never_move_anothers_zone(study, of_mode, of_device):
    assume(of_mode != study["ratings"]["E0"]["d0m0"])
    before = ranking(study)["d1"]
    study["ratings"]["E0"] |= {"d0m0": of_mode, "d0": of_device}
    after = ranking(study)["d1"]
    assert [after[name] for name in ("zone", "rpi", "ti")] == [
        before[name] for name in ("zone", "rpi", "ti")
    ]


@given(studies(complete=False) | studies())
def test_any_gaps_give_finite_numbers_and_keep_life_support_on_a_schedule(study):
    json.dumps(compute(study), allow_nan=False)
    rows = ranking(study)
    for item in study["items"]:
        if item.get("life_support") and study["method"] == "ti-rpi":
            assert rows[item["id"]]["strategy"] not in ("corrective", None)
    for row in rows.values():
        assert row["ti"] is None or row["ti_low"] - NOISE <= row["ti"] <= row["ti_high"] + NOISE
