"""Whether sub-factors measure their factors. PLS-SEM, as in Tavakoli et al. (2025), section 4.2."""

from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.fmea import presets
from engine.fmea.items import FACTORS
from engine.fuzzy import Bools, Floats, centroid, pool, shares
from engine.method import Chart, Column, Method, OwnCriteria, Result, Row, Score, Study, Table, rows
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
_FEWEST_CASES, _CHUNK_CELLS = 3, 2_000_000
# Correlations do not depend on the scale, so answers from any other are taken too.
_CRITERIA = tuple(
    replace(each, weight=1, scale=replace(each.scale, low=0, high=100)) for each in presets.SIXTEEN
)


def _cases(study: Study) -> tuple[Floats, list[str]]:
    crisp = centroid(study.ratings)
    if study.settings["cases"] == "items":
        cases = pool(crisp, study.weights)
    else:
        cases = crisp[study.weights > 0].reshape(-1, len(study.criteria))
        cases = cases[~np.isnan(cases).all(axis=1)]
    whole = cases[~np.isnan(cases).any(axis=1)]
    warnings = []
    if len(whole) < len(cases):
        warnings.append(f"Cases left out, as they lack a rating: {len(cases) - len(whole)}.")
    if len(whole) < _FEWEST_CASES:
        warnings.append(f"Correlations need at least {_FEWEST_CASES} fully rated cases.")
    elif len(whole) < 30:
        warnings.append(f"With {len(whole)} cases these figures are rough; 30 or more are usual.")
    # Sorted, so that the bootstrap draws the same samples whatever the order of the rows.
    return whole[np.lexsort(whole.round(9).T)], warnings


def _t_values(study: Study, cases: Floats, members: Bools, found: paths.Fit) -> Floats:
    """Of the loadings and then the paths."""
    random, count = np.random.default_rng(study.settings["seed"]), study.settings["bootstrap"]
    estimates = np.concatenate([found.loadings[0], found.paths[0]])
    chunk, kept = (
        max(_CHUNK_CELLS // max(cases.size, len(members) ** 2), 1),
        [np.empty((0, len(estimates)))],
    )
    for done in range(0, count, chunk):
        study.progress(done / count, _("Drawing bootstrap samples"))
        drawn = random.integers(len(cases), size=(min(chunk, count - done), len(cases)))
        fits = paths.fit(paths.correlations(cases[drawn]), members, found.weights)
        kept.append(np.hstack([fits.loadings, fits.paths])[fits.converged])
    samples = np.vstack(kept)
    error = samples.std(axis=0, ddof=1) if len(samples) > 1 else np.zeros(len(estimates))
    return np.abs(estimates) / np.where(error > 1e-9, error, np.nan)


def _fitted(study: Study, cases: Floats, members: Bools) -> tuple[Floats, paths.Fit]:
    for each, column in zip(study.criteria, cases.T, strict=True):
        if column.std() <= 1e-9:
            raise InputError(
                ("ratings",),
                f"{each.id} is the same in every case, so it correlates with nothing; remove it",
            )
    matrix = paths.correlations(cases[None])
    found = paths.fit(matrix, members)
    if not found.converged[0]:
        raise InputError(
            ("ratings",),
            "the model does not settle: the sub-factors of a factor cancel out, or share nothing "
            "with the rest",
        )
    return matrix[0], found


def _factor(matrix: Floats, loadings: Floats) -> dict[str, float]:
    count, explained = len(loadings), float(loadings.sum() ** 2)
    spread, total = float(matrix.sum()), explained + float((1 - loadings**2).sum())
    return {
        "alpha": count / (count - 1) * (1 - count / spread)
        if count > 1 and spread > 1e-9
        else np.nan,
        "reliability": explained / total if total > 1e-9 else 0,
        "ave": float(np.mean(loadings**2)),
    }


def _shortfalls(study: Study, **values: float) -> str:
    """NaN falls short of nothing."""
    limits = study.settings["limits"]
    return ", ".join(
        f"{_LIMITS[name]} under {limits[name]:g}"
        for name, value in values.items()
        if not np.isnan(value) and not reaches(np.array(value), limits[name])
    )


def compute(study: Study) -> Result:
    cases, warnings = _cases(study)
    if len(cases) < _FEWEST_CASES:
        return Result({"summary": [], "factors": [], "loadings": []}, warnings)
    members = np.array([[each.factor == name for name in FACTORS] for each in study.criteria])
    matrix, found = _fitted(study, cases, members)
    [loadings], [to_factor], t = (
        found.loadings,
        found.paths,
        _t_values(study, cases, members, found),
    )
    # Whether a sub-factor fits its own factor does not depend on which way that factor points.
    signs = np.where(loadings @ members < 0, -1, 1)
    aligned, weights = loadings * (members @ signs), np.zeros(len(members))
    factors: list[Row] = []
    for (key, name), own, sign, path, path_t in zip(
        FACTORS.items(), members.T, signs, to_factor, t[len(members) :], strict=True
    ):
        weights[own] = shares(aligned[own].clip(0))
        quality = _factor(matrix[np.ix_(own, own)], loadings[own])
        short = _shortfalls(study, **quality, t=path_t)
        values = {**quality, "path": float(path), "r2": float(path**2), "t": float(path_t)}
        factors += rows(
            id=[key],
            name=[name],
            **{each: [value] for each, value in values.items()},
            passes=[not short],
            falls_short=[short],
        )
        if sign * path < 0:
            warnings.append(
                f"{name} runs against the other factors: where they are high, it is low."
            )
    short_of = [
        _shortfalls(study, loading=each, t=own_t) for each, own_t in zip(aligned, t, strict=False)
    ]
    table = rows(
        id=[each.id for each in study.criteria],
        name=[each.label for each in study.criteria],
        factor=[each.factor for each in study.criteria],
        loading=loadings,
        t=t[: len(members)],
        passes=[not each for each in short_of],
        falls_short=short_of,
        weight=weights,
    )
    summary = {
        "id": "model",
        "cases": len(cases),
        "sound_factors": sum(each["passes"] for each in factors),
        "sound_criteria": short_of.count(""),
        "criteria": len(table),
    }
    return Result({"summary": [summary], "factors": factors, "loadings": table}, warnings)


_VERDICT = (
    Column("t", _LIMITS["t"], 2),
    Column("passes", _("Passes")),
    Column("falls_short", _("Falls short")),
)
METHOD = Method(
    id="pls-sem",
    title=_("Partial least squares path model"),
    question=_("Do our sub-factors measure their factors?"),
    source="Tavakoli et al. (2025), section 4.2",
    answer=_(
        "%(sound_criteria)d of %(criteria)d sub-factors and %(sound_factors)d of 3 factors pass "
        "every check, on %(cases)d cases."
    ),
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
                Column("name", _("Factor")),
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
                Column("name", _("Sub-factor")),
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
