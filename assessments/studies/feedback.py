"""What one expert's own pairs say so far, shown as they answer."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.utils.translation import gettext as _

from assessments.models import PAIR, Panelist, Subject
from assessments.studies.charts.graph import Arc, Node, graph_spec
from engine.fuzzy import Floats
from engine.maps.study import arc_rows, arcs_of
from engine.method import Method
from engine.pairs import Pairing, read_pairs
from riskweb.languages.stored import stored_text
from riskweb.web.charts import inline_svg


def _answers(panelist: Panelist, pairing: Pairing) -> Floats:
    """Return the expert's answers as a panel of one: 1 × row × column × (l, m, u)."""
    sheet: dict[str, dict[str, Any]] = {}
    for first, second, value in panelist.ratings.values_list("item", "other", "value"):
        if pairing.takes(first, second):
            sheet.setdefault(first, {})[second] = value
    return read_pairs([pairing], {"": sheet}, [""])[pairing.id]


def consistency_of(panelist: Panelist, pairing: Pairing) -> dict[str, Any] | None:
    """Return the consistency `ratio` of the expert's pairs, or None if the pairing has none.

    Where it is poor, `revisit` says which answer fits least, and `names` has that answer's form
    field, either way round.
    """
    if pairing.consistency is None:
        return None
    consistency = pairing.consistency(_answers(panelist, pairing)[0])
    if not (consistency.is_poor and consistency.revisit):
        return {"ratio": None if np.isnan(consistency.ratio) else consistency.ratio}
    first, second = consistency.revisit
    subjects = [Subject(item=first, other=second), Subject(item=second, other=first)]
    return {
        "ratio": consistency.ratio,
        "revisit": stored_text(consistency.in_words(pairing.rows)),
        "names": [f"{subject.key}:{PAIR}" for subject in subjects],
    }


def map_of(panelist: Panelist, pairing: Pairing, source: str, page: str) -> str:
    """Return the expert's map as SVG, with the arcs from `source` picked out; "" if it is empty.

    Each concept links to `page` with itself as the source. `page` must already have a query.
    """
    study = panelist.assessment
    kinds = _kind_labels(study.declaration)
    nodes = []
    for concept_id, name in pairing.rows.items():
        item = study.items.get(concept_id, {})
        query = urlencode({"from": concept_id})
        nodes.append(Node(concept_id, name, _group(item, kinds), f"{page}&{query}"))
    expert_weights = np.ones(1)
    arc_weights = arcs_of(_answers(panelist, pairing), expert_weights)
    rows = arc_rows(list(pairing.rows), weight=arc_weights)
    arcs = [Arc(row["from"], row["to"], row["weight"]) for row in rows]
    if not nodes:
        return ""
    return inline_svg(graph_spec(nodes, arcs, source), _("Your map"))


def _kind_labels(method: Method) -> dict[str, str]:
    """Return the label of each kind of item that the method knows, by its code."""
    for field in method.item_fields:
        if field.id == "kind":
            return getattr(field, "options", {})
    return {}


def _group(item: dict[str, Any], kinds: dict[str, str]) -> str:
    """Return the item's group, or else the label of its kind."""
    kind = item.get("kind", "")
    return item.get("group") or _(kinds.get(kind, ""))
