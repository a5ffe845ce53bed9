"""The check that `make lint` makes of the catalogues finds what it looks for."""

import pytest
from babel.messages import Catalog

from translations.catalogues import faults, merged
from translations.sources import Source, in_python


def faults_of(english, translated):
    catalogue = Catalog("es")
    catalogue.add(english, translated)
    return list(faults(catalogue))


def test_a_new_text_has_no_translation():
    sources = [Source("Save", "a.py"), Source("A text that nobody has translated", "a.py")]
    assert list(faults(merged("es", "django", sources))) == [
        "es: no translation: 'A text that nobody has translated'"
    ]


@pytest.mark.parametrize(
    ("english", "translated"),
    [
        ("%(n)s devices", "%(m)s equipos"),
        ("%(n)s devices", "equipos"),
        ("%(n)s devices", "%(n)d equipos"),
        ("%(n)s devices", "%(n)s equipos, 5% más"),
        ("<b>Late</b>", "Tarde"),
        ("Find it", 'Buscar "eso"'),
        (("One device", "%(n)s devices"), ("Un equipo", "")),
    ],
)
def test_a_translation_that_would_break_a_page_is_a_fault(english, translated):
    assert len(faults_of(english, translated)) == 1


def test_placeholders_may_change_places():
    assert faults_of("%(a)s of %(b)s", "De %(b)s, %(a)s") == []


def test_a_text_inside_an_f_string_is_found():
    assert list(in_python("""f"{_('Late')}: {count}" """, "a.py")) == [Source("Late", "a.py")]
