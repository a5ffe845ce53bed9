"""What FMEA worksheets call their columns, beside each input's own id and label."""

from engine.fmea.items import STATUSES
from riskweb.text import key

HEADINGS = {
    "id": "no, code, ref, reference, risk id, código",
    "name": """failure mode, potential failure mode, potential failure modes, failure modes,
        failure, risk, hazard, modo de falla, modo de fallo, modo de falla potencial,
        mode de défaillance, modo de falha""",
    "cause": """potential cause, potential causes, potential cause of failure,
        potential causes of failure, causes, causa, causas""",
    "effect": """potential effect, potential effects, potential effect of failure,
        potential effects of failure, effects, efecto, efectos, effet, efeito""",
    "group": """process step, step, process, item, component, device, equipment, function, type,
        equipo, componente, proceso, composant""",
    "O": """occ, occurrence rating, likelihood, probability, frequency, ocurrencia, frecuencia,
        probabilidad, fréquence, ocorrência, p, f""",
    "S": "sev, severity rating, severidad, gravedad, gravité, severidade, g",
    "D": """det, detection rating, detectability, detección, detectabilidad, détection,
        detecção""",
    "residual_O": "occurrence after, new occurrence, residual occurrence, new occ",
    "residual_S": "severity after, new severity, residual severity, new sev",
    "residual_D": "detection after, new detection, residual detection, new det",
    "treatment": """recommended action, recommended actions, actions recommended, mitigation,
        corrective action, action, actions, acción recomendada, acción, acciones""",
    "owner": "responsibility, responsible, responsable, responsável",
    "due": "due date, target date, target completion date, deadline, fecha límite, échéance, prazo",
    "status": "estado, statut, état",
    "downtime_hours": "downtime",
}

_STATUS_SYNONYMS = {
    "open": "pending, planned, not started, to do, abierta, abierto, pendiente, ouvert, aberta",
    "under-way": "in progress, ongoing, started, en curso, en proceso, en cours, em andamento",
    "done": "closed, complete, completed, cerrada, cerrado, hecho, terminé, concluída",
    "dropped": "cancelled, canceled, rejected, cancelada, annulé",
}
# The code of an action's status, by the key of any word that a worksheet may use for it.
STATUS_WORDS = {
    key(word): code
    for code, label in STATUSES.items()
    for word in (code, label, *_STATUS_SYNONYMS[code].split(","))
}
