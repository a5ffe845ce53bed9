"""What FMEA worksheets call their columns, beside each input's own id and label."""

from django.utils.translation import gettext as _

from engine.fmea.items import STATUSES
from riskweb.text import key

HEADINGS = {
    "id": "no, code, ref, reference, risk id, código",
    "name": """failure mode, potential failure mode, potential failure modes, failure modes,
        failure, risk, hazard, problem, what could go wrong, what can go wrong, error, fault,
        defect, issue, risk description, modo de falla, modo de fallo, modo de falla potencial,
        modo potencial de falla, falla, fallo, riesgo, problema, mode de défaillance,
        mode de défaillance potentielle, défaillance, risque, modo de falha,
        modo de falha potencial, falha, risco""",
    "cause": """potential cause, potential causes, potential cause of failure,
        potential causes of failure, potential cause mechanism of failure, failure cause,
        failure causes, root cause, causes, why, causa, causas, causa potencial,
        causas potenciales, causa potencial de falla, cause potentielle""",
    "effect": """potential effect, potential effects, potential effect of failure,
        potential effects of failure, potential failure effect, potential failure effects,
        failure effect, failure effects, effects, consequence, consequences, efecto, efectos,
        efecto potencial, efecto potencial de falla, consecuencia, effet, effets, conséquence,
        efeito, efeitos, consequência""",
    "controls": """current controls, existing controls, current process controls,
        current design controls, preventive controls, prevention controls,
        current controls prevention, current process controls prevention,
        current design controls prevention, prevention, detective controls, detection controls,
        current controls detection, current process controls detection,
        current design controls detection, detection method, control, safeguards, controles,
        controles actuales, controles atuais, contrôles, moyens de détection""",
    "group": """process step, step, steps in the process, process, process function,
        item function, sub-process, item, component, device, equipment, function, activity, task,
        type, equipo, componente, proceso, etapa, paso, función, composant, étape, fonction,
        processo, função""",
    "O": """occ, occur, occurance, occurence, occurrence rating, likelihood,
        likelihood of occurrence, likeliness, probability, probability of occurrence, prob,
        frequency, freq, how often, ocurrencia, frecuencia, probabilidad, fréquence, probabilité,
        ocorrência, probabilidade, p, f, l""",
    "S": """sev, severity rating, severity of effect, seriousness, how bad, severidad, gravedad,
        gravité, sévérité, severidade, gravidade, g""",
    "D": """det, detect, detec, detection rating, detectability, likelihood of detection,
        detección, detectabilidad, détection, détectabilité, detecção""",
    "residual_O": """occurrence after, new occurrence, residual occurrence, revised occurrence,
        new occ, new prob, new o, action results occ""",
    "residual_S": """severity after, new severity, residual severity, revised severity, new sev,
        new s, action results sev""",
    "residual_D": """detection after, new detection, residual detection, revised detection,
        new det, new d, action results det""",
    "treatment": """recommended action, recommended actions, actions recommended, mitigation,
        corrective action, corrective actions, action plan, action, actions, acción recomendada,
        acciones recomendadas, acción, acciones, ação recomendada, ações recomendadas, ação""",
    "owner": "responsibility, responsible, person responsible, who, responsable, responsável",
    "due": """due date, target date, target completion date, deadline, by when, fecha límite,
        échéance, prazo""",
    "status": "estado, statut, état",
    "note": "notes, comment, comments, remarks, observaciones, observações",
    "downtime_hours": "downtime",
}

_STATUS_SYNONYMS = {
    "open": "pending, planned, not started, to do, abierta, abierto, pendiente, ouvert, aberta",
    "under-way": "in progress, ongoing, started, en curso, en proceso, en cours, em andamento",
    "done": "closed, complete, completed, cerrada, cerrado, hecho, terminé, concluída",
    "dropped": "cancelled, canceled, rejected, cancelada, annulé",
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
