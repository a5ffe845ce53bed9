"""What one expert's own pairs say so far, shown as they answer."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.utils.translation import gettext as _

from assessments.models import PAIR, Panelist, Subject
from assessments.studies.charts.graph import Arc, Node, graph_spec
from engine.fuzzy import Floats
from engine.maps.study import arc_rows, arcs_of
from engine.pairs import Pairing, read_pairs
from riskweb.web.charts import inline_svg


def _answers(panelist: Panelist, pairing: Pairing) -> Floats:
    """As from a panel of one."""
    sheet: dict[str, dict[str, Any]] = {}
    for first, second, value in panelist.ratings.values_list("item", "other", "value"):
        if pairing.takes(first, second):
            sheet.setdefault(first, {})[second] = value
    return read_pairs([pairing], {"": sheet}, [""])[pairing.id]


def consistency_of(panelist: Panelist, pairing: Pairing) -> dict[str, Any] | None:
    if pairing.consistency is None:
        return None
    found = pairing.consistency(_answers(panelist, pairing)[0])
    if not (found.is_poor and found.revisit):
        return {"ratio": None if np.isnan(found.ratio) else found.ratio}
    first, second = found.revisit
    names = [
        Subject(item=one, other=other).key + f":{PAIR}"
        for one, other in ((first, second), (second, first))
    ]
    return {"ratio": found.ratio, "revisit": found.in_words(pairing.rows), "names": names}


def map_of(panelist: Panelist, pairing: Pairing, source: str, page: str) -> str:
    """With the arcs of `source` picked out, and each concept a link to its own."""
    items, fields = panelist.assessment.items, panelist.assessment.declaration.item_fields
    kinds = next((getattr(each, "options", {}) for each in fields if each.id == "kind"), {})
    nodes = [
        Node(key, _(name), _group(items.get(key, {}), kinds), f"{page}&{urlencode({'from': key})}")
        for key, name in pairing.rows.items()
    ]
    rows = arc_rows(list(pairing.rows), weight=arcs_of(_answers(panelist, pairing), np.ones(1)))
    arcs = [Arc(row["from"], row["to"], row["weight"]) for row in rows]
    return inline_svg(graph_spec(nodes, arcs, source), _("Your map")) if nodes else ""


def _group(item: dict[str, Any], kinds: dict[str, str]) -> str:
    return item.get("group") or _(kinds.get(item.get("kind", ""), ""))
