"""What FMEA worksheets call their columns, beside each input's own id and label."""

import re

from django.utils.translation import gettext as _

from engine.fmea.items import STATUSES
from riskweb.text import key, words

_RATINGS = {
    "O": """o, occurrence, occ, occur, occurance, occurence, occurrence rating, likelihood,
        likelihood of occurrence, likeliness, probability, probability of occurrence, prob,
        frequency, freq, frequency of occurrence, how often, ocurrencia, frecuencia, probabilidad,
        probabilidad de ocurrencia, probabilidad de aparición, aparición, fréquence, probabilité,
        ocorrência, probabilidade, probabilidade de ocorrência, frequência, p, f""",
    "S": """s, severity, sev, severity rating, severity of effect, seriousness, how bad, severidad,
        gravedad, severidad de efecto, gravedad de efecto, gravité, sévérité, severidade,
        gravidade, severidade de efeito, gravidade de efeito, g""",
    "D": """d, detection, det, detect, detec, detection rating, detectability,
        likelihood of detection, probability of detection, detección, detectabilidad,
        probabilidad de detección, probabilidad de no detección, no detección, détection,
        détectabilité, non-détection, detecção, detectabilidade, probabilidade de detecção,
        probabilidade de não detecção""",
}
# The words that say whether a rating is from before the action or after it.
_BEFORE = ("initial", "current", "before", "pre", "inicial", "actual", "atual", "antes", "initiale")
_AFTER = (
    "after", "afterwards", "new", "residual", "revised", "final", "post", "after action",
    "post mitigation", "action results", "nueva", "revisada", "posterior", "después",
    "reevaluación", "nouvelle", "résiduelle", "après", "nova", "após", "reavaliação",
)  # fmt: skip


def _qualified(factor: str, *qualifiers: str) -> str:
    """Return each of a factor's headings with each of these words, which may stand anywhere."""
    headings = _RATINGS[factor].split(",")
    return ", ".join(f"{word} {heading}" for word in qualifiers for heading in headings)


HEADINGS = {
    "id": "no, code, ref, reference, risk id, código",
    "name": """failure mode, potential failure mode, potential failure modes, failure modes,
        failure, risk, hazard, problem, what could go wrong, what can go wrong, error, fault,
        defect, issue, risk description, modo de falla, modo de fallo, modo de falla potencial,
        modo potencial de falla, falla, fallo, riesgo, problema, mode de défaillance,
        mode de défaillance potentielle, défaillance, risque, modo de falha,
        modo de falha potencial, falha, risco, modo de fallo potencial, modos de falla,
        modos de fallo, modos de falha""",
    "cause": """potential cause, potential causes, potential cause of failure,
        potential causes of failure, potential cause mechanism of failure, failure cause,
        failure causes, root cause, causes, why, causa, causas, causa potencial,
        causas potenciales, causa potencial de falla, causa potencial de fallo, causa de falla,
        causa de fallo, causas de falla, causas de fallo, causas potenciales de falla, causa raíz,
        cause potentielle, cause de défaillance, causa de falha, causas de falha, causas potenciais,
        causa potencial de falha, causas del modo de fallo, causa del modo de fallo,
        cause of failure, causes of failure""",
    "effect": """potential effect, potential effects, potential effect of failure,
        potential effects of failure, potential failure effect, potential failure effects,
        failure effect, failure effects, effects, consequence, consequences, efecto, efectos,
        efecto potencial, efecto potencial de falla, consecuencia, effet, effets, conséquence,
        efeito, efeitos, consequência, effect of failure, effects of failure, efecto de falla,
        efecto de fallo, efectos de falla, efectos de fallo, efectos potenciales,
        efecto potencial de fallo, efectos potenciales de falla, effet de défaillance,
        efeito de falha, efeitos de falha, efeito potencial, efeitos potenciais,
        efeito potencial de falha, harm, potential harm, impact, impacto""",
    "controls": """current controls, existing controls, current process controls,
        current design controls, preventive controls, prevention controls,
        current controls prevention, current process controls prevention,
        current design controls prevention, prevention, detective controls, detection controls,
        current controls detection, current process controls detection,
        current design controls detection, detection method, control, safeguards, controles,
        controles actuales, controles atuais, contrôles, moyens de détection,
        controles existentes, medidas de ensayo y control previstas,
        método de detección, métodos de detección, controles de prevención,
        controles de detección, método de detecção, controles de prevenção,
        controles de detecção, current control, applied controls, detection methods""",
    "group": """process step, step, steps in the process, process, process function,
        item function, sub-process, item, component, device, equipment, function, activity, task,
        type, equipo, componente, proceso, etapa, paso, función, composant, étape, fonction,
        processo, função, stage, etapa de proceso, paso de proceso, subproceso, actividad,
        process step function, operation, operación, operación o función,
        élément, étape de processus, etapa de processo, subprocesso, atividade""",
    **{factor: _qualified(factor, "", *_BEFORE) for factor in _RATINGS},
    **{f"residual_{factor}": _qualified(factor, *_AFTER) for factor in _RATINGS},
    "treatment": """recommended action, recommended actions, actions recommended, mitigation,
        corrective action, corrective actions, action plan, action, actions, acción recomendada,
        acciones recomendadas, acción, acciones, ação recomendada, ações recomendadas, ação, ações,
        actions to reduce occurrence of failure, proposed action, proposed actions,
        acción correctiva, acciones correctivas, acciones de mejora, acciones propuestas,
        plan de acción, acción correctora, acciones correctoras, action corrective,
        actions correctives, prevention action, preventive action,
        ação corretiva, ações corretivas, ações propostas, plano de ação, mitigations,
        mitigation strategy, risk control measures""",
    "owner": """responsibility, responsible, person responsible, who, responsable, responsável,
        responsible person’s name, responsibility target completion date, responsable plazo""",
    "due": """due date, target date, target completion date, deadline, by when, fecha límite,
        échéance, prazo""",
    "status": "estado, estatus, situación, statut, état, situação",
    "note": "notes, comment, comments, remarks, observaciones, observações",
    "downtime_hours": "downtime",
}
# Beside another word, L is taken for the French article.
HEADINGS["O"] += ", l"

# The AIAG and VDA handbook's long headings each have one of these in brackets.
_MARKS = {
    "FM": "name", "FE": "effect", "FC": "cause", "PC": "controls", "DC": "more_controls",
    "S": "S", "O": "O", "D": "D",
}  # fmt: skip
_MARK = re.compile(rf"\(({'|'.join(_MARKS)})\)")

_STATISTICS = """average averages avg mean means median max maximum min minimum highest lowest total
    totals sum promedio media mediana maximo minimo suma soma moyenne"""
_WORDS_BESIDE_THEM = """of the all overall score scores rating ratings rpn npr ipr risk
    de del la general geral puntaje pontuacao"""
_STATISTIC_WORDS = frozenset(_STATISTICS.split())
_SUMMARY_WORDS = _STATISTIC_WORDS | frozenset(_WORDS_BESIDE_THEM.split())

_SCORES = "rpn, npr, ipr, risk priority number, risk profile number, número de prioridad de riesgo"
_SCORE_KEYS = frozenset(map(key, _SCORES.split(",")))

_STATUS_SYNONYMS = {
    "open": """pending, planned, not started, to do, abierta, abierto, pendiente, no iniciada,
        no iniciado, ouvert, à faire, aberta, aberto, pendente, não iniciada, não iniciado""",
    "under-way": "in progress, ongoing, started, en curso, en proceso, en cours, em andamento",
    "done": """closed, complete, completed, implemented, cerrada, cerrado, hecho, completada,
        completado, finalizada, finalizado, realizada, realizado, implementada, implementado,
        terminé, concluída, concluído""",
    "dropped": "cancelled, canceled, rejected, cancelada, cancelado, annulé",
    "elsewhere": "moved, transferred",
}
# The code of an action's status, by the key of any word that a worksheet may use for it.
STATUS_WORDS = {
    key(word): code
    for code, label in STATUSES.items()
    for word in (code, label, *_STATUS_SYNONYMS[code].split(","))
}


def status_of(text: str) -> str:
    """Return the code of the status that this text names, or else the text."""
    translated = {key(_(label)): code for code, label in STATUSES.items()}
    return (STATUS_WORDS | translated).get(key(text), text)


def is_score(heading: str) -> bool:
    """Return whether this heads the RPN from before any action."""
    return key(heading.partition("(")[0]) in _SCORE_KEYS


def mentions_score(heading: str) -> bool:
    """Return whether this heads an RPN of any kind, such as "Revised RPN"."""
    return is_score(heading) or not _SCORE_KEYS.isdisjoint(words(heading))


def marked_field(heading: str) -> str:
    """Return the field that a mark in brackets names, as in "Severity (S) of FE", or ""."""
    found = _MARK.search(heading)
    return _MARKS[found[1]] if found else ""


def is_summary(text: str) -> bool:
    """Return whether a text says no more than "Average score" or the like."""
    said = set(words(text[:200]))
    return said <= _SUMMARY_WORDS and bool(said & _STATISTIC_WORDS)
