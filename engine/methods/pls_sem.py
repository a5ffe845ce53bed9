"""Whether sub-factors measure their factors. PLS-SEM, as in Tavakoli et al. (2025), section 4.2."""

from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.fmea import presets
from engine.fmea.items import FACTORS
from engine.fuzzy import Bools, Floats, Ints, centroid, pool, shares
from engine.headlines import Amount, Sentence, naming
from engine.method import (
    Chart,
    Column,
    Method,
    OwnCriteria,
    Result,
    Row,
    Score,
    Study,
    Table,
    Tables,
    plain,
    rows,
)
from engine.parameters import Choice, Limits, Number
from engine.ranks import reaches
from engine.text import gettext_noop as _
from engine.weighting import paths

_LIMITS = {
    "loading": _("Loading"),
    "alpha": _("Cronbach’s alpha"),
    "reliability": _("Composite reliability"),
    "ave": _("Variance extracted"),
    "t": _("t value"),
}
_SHORTFALLS = {
    "loading": _("Loading under %(limit)s"),
    "alpha": _("Cronbach’s alpha under %(limit)s"),
    "reliability": _("Composite reliability under %(limit)s"),
    "ave": _("Variance extracted under %(limit)s"),
    "t": _("t value under %(limit)s"),
}
_FEWEST_CASES = 3
# The bootstrap works in chunks of about this many numbers, to limit its memory.
_CHUNK_CELLS = 2_000_000
# Correlations do not depend on the scale, so answers from any other are taken too.
_CRITERIA = tuple(
    replace(criterion, weight=1, scale=replace(criterion.scale, low=0, high=100))
    for criterion in presets.SIXTEEN
)


def _cases(study: Study) -> tuple[Floats, list[str]]:
    """Return the fully rated cases as case × criterion, and warnings about their number."""
    crisp = centroid(study.ratings)
    if study.settings["cases"] == "items":
        cases = pool(crisp, study.weights)
    else:
        cases = crisp[study.weights > 0].reshape(-1, len(study.criteria))
        cases = cases[~np.isnan(cases).all(axis=1)]
    complete = cases[~np.isnan(cases).any(axis=1)]
    warnings = []
    if len(complete) < len(cases):
        warnings.append(
            _("Cases left out, as they lack a rating: %(count)s.")
            % {"count": len(cases) - len(complete)}
        )
    if len(complete) < _FEWEST_CASES:
        warnings.append(
            _("Correlations need at least %(count)s fully rated cases.") % {"count": _FEWEST_CASES}
        )
    elif len(complete) < 30:
        warnings.append(
            _("With %(count)s cases these figures are rough; 30 or more are usual.")
            % {"count": len(complete)}
        )
    # Sorted, so that the bootstrap draws the same samples whatever the order of the rows.
    return complete[np.lexsort(complete.round(9).T)], warnings


def _t_values(study: Study, cases: Floats, members: Bools, model: paths.Fit) -> Floats:
    """Return the bootstrap t values of the loadings and then the paths; NaN with no spread."""
    random = np.random.default_rng(study.settings["seed"])
    count = study.settings["bootstrap"]
    estimates = np.concatenate([model.loadings[0], model.paths[0]])
    cells_in_a_sample = max(cases.size, len(members) ** 2)
    chunk = max(_CHUNK_CELLS // cells_in_a_sample, 1)
    # The empty block lets the stacking work when no samples are asked for.
    kept = [np.empty((0, len(estimates)))]
    for done in range(0, count, chunk):
        study.progress(done / count, _("Drawing bootstrap samples"))
        drawn = random.integers(len(cases), size=(min(chunk, count - done), len(cases)))
        fits = paths.fit(paths.correlations(cases[drawn]), members, model.weights)
        kept.append(np.hstack([fits.loadings, fits.paths])[fits.converged])
    samples = np.vstack(kept)
    error = samples.std(axis=0, ddof=1) if len(samples) > 1 else np.zeros(len(estimates))
    return np.abs(estimates) / np.where(error > 1e-9, error, np.nan)


def _fitted(study: Study, cases: Floats, members: Bools) -> tuple[Floats, paths.Fit]:
    """Return the cases' correlation matrix and the model fitted to it, or raise InputError."""
    for criterion, column in zip(study.criteria, cases.T, strict=True):
        if column.std() <= 1e-9:
            raise InputError(
                ("ratings",),
                _("%(id)s is the same in every case, so it correlates with nothing; remove it")
                % {"id": criterion.id},
            )
    matrix = paths.correlations(cases[None])
    model = paths.fit(matrix, members)
    if not model.converged[0]:
        raise InputError(
            ("ratings",),
            _(
                "the model does not settle: the sub-factors of a factor cancel out, or share "
                "nothing with the rest"
            ),
        )
    return matrix[0], model


def _factor_quality(matrix: Floats, loadings: Floats) -> dict[str, float]:
    """Return one factor's standardised alpha, composite reliability and variance extracted."""
    count = len(loadings)
    variance_of_sum = float(matrix.sum())
    # Alpha needs at least two sub-factors, and ones that do not cancel out.
    alpha = np.nan
    if count > 1 and variance_of_sum > 1e-9:
        alpha = count / (count - 1) * (1 - count / variance_of_sum)
    explained = float(loadings.sum() ** 2)
    total = explained + float((1 - loadings**2).sum())
    return {
        "alpha": alpha,
        "reliability": explained / total if total > 1e-9 else 0,
        "ave": float(np.mean(loadings**2)),
    }


def _shortfalls(study: Study, **values: float) -> str:
    """Return, in words, the limits that these values miss; "" if none. NaN misses nothing."""
    limits = study.settings["limits"]
    return ", ".join(
        _SHORTFALLS[name] % {"limit": f"{limits[name]:g}"}
        for name, value in values.items()
        if not np.isnan(value) and not reaches(np.array(value), limits[name])
    )


def _factor_row(study: Study, factor: str, quality: dict[str, float], path: float, t: float) -> Row:
    shortfalls = _shortfalls(study, **quality, t=t)
    figures = {**quality, "path": float(path), "r2": float(path**2), "t": float(t)}
    return {
        "id": factor,
        "name": FACTORS[factor],
        **dict(zip(figures, plain(figures.values()), strict=True)),
        "passes": not shortfalls,
        "falls_short": shortfalls,
    }


def _loading_rows(
    study: Study, members: Bools, loadings: Floats, signs: Ints, t_values: Floats
) -> list[Row]:
    """Return a row for each sub-factor. `signs` says which way each factor points."""
    # Whether a sub-factor fits its own factor does not depend on which way that factor points.
    aligned = loadings * (members @ signs)
    weights = np.zeros(len(members))
    for in_factor in members.T:
        weights[in_factor] = shares(aligned[in_factor].clip(0))
    shortfalls = [
        _shortfalls(study, loading=loading, t=t)
        for loading, t in zip(aligned, t_values, strict=True)
    ]
    return rows(
        id=[criterion.id for criterion in study.criteria],
        name=[criterion.label for criterion in study.criteria],
        factor=[criterion.factor for criterion in study.criteria],
        loading=loadings,
        t=t_values,
        passes=[not shortfall for shortfall in shortfalls],
        falls_short=shortfalls,
        weight=weights,
    )


def compute(study: Study) -> Result:
    """Fit the path model, and check each factor and sub-factor against the limits."""
    cases, warnings = _cases(study)
    if len(cases) < _FEWEST_CASES:
        return Result({"summary": [], "factors": [], "loadings": []}, warnings)
    members = np.array(
        [[criterion.factor == factor for factor in FACTORS] for criterion in study.criteria]
    )
    matrix, model = _fitted(study, cases, members)
    [loadings] = model.loadings
    [factor_paths] = model.paths
    loading_t, path_t = np.split(_t_values(study, cases, members, model), [len(members)])
    signs = np.where(loadings @ members < 0, -1, 1)

    factor_rows = []
    for column, (factor, name) in enumerate(FACTORS.items()):
        in_factor = members[:, column]
        quality = _factor_quality(matrix[np.ix_(in_factor, in_factor)], loadings[in_factor])
        path = factor_paths[column]
        factor_rows.append(_factor_row(study, factor, quality, path, path_t[column]))
        if signs[column] * path < 0:
            text = _(
                "%(factor_words)s runs against the other factors: where they are high, it is low."
            )
            warnings.append(text % {"factor_words": name})
    loading_rows = _loading_rows(study, members, loadings, signs, loading_t)
    summary = {
        "id": "model",
        "cases": len(cases),
        "sound_factors": sum(row["passes"] for row in factor_rows),
        "sound_criteria": sum(row["passes"] for row in loading_rows),
        "criteria": len(loading_rows),
    }
    tables = {"summary": [summary], "factors": factor_rows, "loadings": loading_rows}
    return Result(tables, warnings)


def findings(study: Study, tables: Tables) -> list[Sentence]:
    """Name the sub-factors to look at again, the weakest first, and the unsound factors."""
    by_loading = sorted(tables["loadings"], key=lambda row: abs(row["loading"]))
    weak = [row for row in by_loading if not row["passes"]]
    unsound = [row for row in tables["factors"] if not row["passes"]]
    [summary] = tables["summary"]
    counts = Sentence(
        _("%(sound_criteria)s of %(criteria)s sub-factors pass every check, on %(cases)s cases."),
        {name: Amount(summary[name]) for name in ("sound_criteria", "criteria", "cases")},
    )
    verdicts = [
        *naming(_("Look again at %(names)s: the answers do not follow their factor."), weak),
        *naming(_("Do not rely on the mean for %(names)s: the sub-factors disagree."), unsound),
    ]
    keep = Sentence(_("Keep the questions as they are: each measures its factor."))
    caution = Sentence(
        _("Reword a question or score it separately, but never drop one about harm.")
    )
    return [*verdicts, caution, counts] if verdicts else [keep, counts]


_VERDICT = (
    Column("t", _LIMITS["t"], 2),
    Column("passes", _("Passes")),
    Column("falls_short", _("Falls short"), own_words="list"),
)
METHOD = Method(
    id="pls-sem",
    title=_("Partial least squares path model"),
    question=_("Do our sub-factors measure their factors?"),
    source=_("Tavakoli et al. (2025), section 4.2"),
    findings=findings,
    score=Score("loading", 1, "loadings"),
    criteria=_CRITERIA,
    own_criteria=OwnCriteria(
        FACTORS,
        dict.fromkeys(FACTORS, replace(presets.ONE_TO_FIVE, low=0, high=100)),
        {_("The sixteen of Tavakoli et al. (2025)"): _CRITERIA},
        is_weighted=False,
    ),
    item_fields=(),
    settings=(
        Choice(
            id="cases",
            label=_("What counts as a case"),
            options={
                "items": _("Each item, as the panel rates it"),
                "answers": _("Each expert’s rating of each item"),
            },
            default="items",
        ),
        Number(id="bootstrap", label=_("Bootstrap samples"), default=500, high=5000, whole=True),
        Number(id="seed", label=_("Seed"), default=1, high=2**63 - 1, whole=True),
        Limits(
            id="limits",
            label=_("The least that passes"),
            labels=_LIMITS,
            default={"loading": 0.3, "alpha": 0.7, "reliability": 0.7, "ave": 0.5, "t": 1.96},
        ),
    ),
    tables=(
        Table(
            "summary",
            _("Overview"),
            (
                Column("cases", _("Cases"), 0),
                Column("sound_factors", _("Factors that pass"), 0),
                Column("sound_criteria", _("Sub-factors that pass"), 0),
                Column("criteria", _("Sub-factors"), 0),
            ),
        ),
        Table(
            "factors",
            _("Factors"),
            (
                Column("name", _("Factor"), own_words="text"),
                *(Column(name, _LIMITS[name], 2) for name in ("alpha", "reliability", "ave")),
                Column("path", _("Path"), 2),
                Column("r2", _("R²"), 2),
                *_VERDICT,
            ),
            is_key=True,
        ),
        Table(
            "loadings",
            _("Sub-factors"),
            (
                Column("name", _("Sub-factor"), own_words="text"),
                Column("factor", _("Factor"), words=FACTORS),
                Column("loading", _LIMITS["loading"], 2),
                *_VERDICT,
                Column("weight", _("Weight within its factor"), 3),
            ),
            is_key=True,
            offers_weights=True,
        ),
    ),
    charts=(
        Chart("paths", _("The path diagram"), "loadings", {}, beside="factors"),
        Chart(
            "all-bars", _("Loadings"), "loadings", {"x": "loading", "y": "name", "colour": "passes"}
        ),
        Chart(
            "bars",
            _("Reliability of the factors"),
            "factors",
            {"x": "reliability", "y": "name", "colour": "passes"},
        ),
    ),
    compute=compute,
)
