import pytest

from tests.helpers import device, starter


@pytest.fixture
def search(pages):
    device("Ventilador de traslado", device_type=starter("ventilator"), asset_tag="000123")
    device("Báscula", asset_tag="77", serial_number="SN 9-A")
    device("Infusion pump", asset_tag="A-1234")
    device("Infusion pump", asset_tag="5770")
    client = pages("viewer")

    def found(text):
        context = client.get("/search/", {"q": text}, follow=True).context
        if "device" in context:
            return context["device"].asset_tag
        return [row.record.asset_tag for row in context["table"].rows]

    return found


def test_a_tag_with_or_without_zeros_a_serial_or_a_name_opens_the_device(search):
    texts = ["123", "0123", " 000123 ", "traslado", "ventilator", "0077", "sn9a", "BASCULA"]
    assert list(map(search, texts)) == ["000123"] * 5 + ["77"] * 3


def test_several_matches_are_listed_with_that_very_number_first(search):
    device("Twin", asset_tag="077")
    assert [search(each) for each in ("77", "pump", "%")] == [
        ["77", "077", "5770"],
        ["A-1234", "5770"],
        [],
    ]
