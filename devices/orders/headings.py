"""What work-order exports call their columns and codes. The surest heading comes first."""

from devices.units.headings import HEADINGS as DEVICE_HEADINGS

# In a list of devices these head the tag. In a list of orders they may be the order's own.
_NOT_A_TAG_HERE = {"id", "unique id", "id único", "code", "código", "identifiant"}

HEADINGS = {
    "number": """
        work order no, work order, wo no, wo, work order id, order no, order, job no, job id,
        ticket no, ticket, ticket id, request no, report no, no orden, orden, orden trabajo,
        no orden trabajo, ot, no ot, no reporte, no solicitud, folio, no intervention,
        no bon travail, bon travail, bt, no bt, ordem serviço, no ordem serviço, os, no os, id
    """,
    "asset_tag": ",".join(
        heading
        for heading in DEVICE_HEADINGS["asset_tag"].split(",")
        if heading.strip() not in _NOT_A_TAG_HERE
    ),
    "serial_number": DEVICE_HEADINGS["serial_number"],
    "device_name": """
        equipment name, asset name, device type, equipment type, asset type, asset description,
        equipment description, device description, device, equipment, name, equipo, nombre equipo,
        tipo equipo, dispositivo, équipement, désignation, appareil, equipamento
    """,
    "kind": """
        work type, work order type, wo type, order type, job type, maintenance type, pm type,
        tipo mantenimiento, tipo orden, tipo trabajo, tipo intervención, type intervention,
        type maintenance, nature intervention, tipo manutenção, tipo serviço, tipo os, type, tipo
    """,
    "opened_on": """
        opened, date opened, open date, opened at, date created, created, created on, request date,
        date requested, date reported, reported, reported on, failure date, call date, date raised,
        fecha apertura, fecha creación solicitud, fecha solicitud, fecha creación, fecha reporte,
        fecha falla, fecha aviso, date ouverture, date demande, date création, date panne,
        data abertura, data solicitação, abertura, start date, basic start date, bsc start date,
        fecha inicio, date début, data início, date, fecha, data
    """,
    "closed_on": """
        closed, date closed, close date, closed at, date completed, completed, completed on,
        completion date, finish date, end date, fecha cierre, fecha cierre a solicitud, fecha fin,
        fecha finalización, date clôture, date fin, data fechamento, data encerramento,
        data conclusão, fechamento
    """,
    "downtime_hours": """
        downtime, down time, downtime hrs, hours down, downtime days, days down, downtime minutes,
        tiempo parada equipo, tiempo parada, horas parada, días parada, tiempo fuera servicio,
        temps arrêt, durée immobilisation, tempo parada
    """,
    "cost": """
        total cost, actual cost, repair cost, costo total, coste total, costo, coste, coût total,
        coût, custo total, custo, valor, amount, importe, montant
    """,
    "labour_cost": """
        labor cost, costo mano obra, mano obra, coût main oeuvre, custo mão obra, coût mo, costo mo,
        custo mo, valor mo, valor m o
    """,
    "parts_cost": "material cost, materials cost, costo repuestos, coût pièces, custo peças",
    "cause": "failure cause, root cause, cause code, failure code, causa, causa falla, cause panne",
    "failure_mode": "modo falla, modo fallo, mode défaillance, modo falha",
    "description": """
        problem, problem description, fault description, work description, short text,
        original short text, descripción daño, descripción falla, descripción, problema,
        description panne, descrição, defeito, work performed, notes, comments, observaciones
    """,
    "no_fault_found": "nff, no problem found, sin falla",
    "fault_found": "failure found, defect found, failed inspection, falla encontrada",
    "patient_harm": "patient injury, patient harmed, harm, daño paciente, evento adverso",
    "void": "cancelled, canceled, anulada",
    "labour_hours": "labor hours, man hours, hours worked, horas hombre, horas trabajadas, hh",
    "due_on": "due date, date due, due, prazo, plazo",
    "cause_class": "",
    "hours_open": "",
    "person": """
        done by, technician, performed by, completed by, inspected by, engineer, técnico,
        realizado por, ejecutado por, technicien, intervenant, executado por
    """,
    "not_done": "reason not done, not done reason",
    "outcome": """
        inspection outcome, inspection result, pm result, test result, pass fail, pass or fail,
        resultado inspección, resultado prueba, résultat contrôle, resultado inspeção,
        resultado teste, conformité, conformidade, result, resultado, résultat,
        cumple, passed
    """,
}

KINDS = {
    "corrective": """
        cm, mc, repair, breakdown, corrective maintenance, unplanned, unscheduled, reactive,
        emergency, correctivo, correctiva, mantenimiento correctivo, reparación, correctif, curatif,
        curative, réparation, corretiva, corretivo, manutenção corretiva
    """,
    "planned": """
        pm, ppm, preventive, preventative, preventive maintenance, planned maintenance, scheduled,
        scheduled maintenance, inspection, calibration, safety test, preventivo, preventiva,
        mantenimiento preventivo, calibración, inspección, préventif, préventive, étalonnage,
        manutenção preventiva, calibração, mp, electrical safety, electrical safety test, est, pat,
        quality control, seguridad eléctrica, control de calidad, contrôle qualité,
        sécurité électrique, segurança elétrica, controle de qualidade, qualificação
    """,
    "other": """
        installation, training, upgrade, modification, otro, instalación, capacitación, autre,
        formation, outro, instalação, treinamento, acceptance, acceptance test, commissioning,
        incoming inspection, decommissioning, disposal, recepción, réception, mise en service
    """,
}

# "Done" and "completed" are left out: they do not say what was found.
OUTCOMES = {
    "passed": """
        pass, ok, satisfactory, compliant, in tolerance, no fault found, aprobado, aprobada, apto,
        cumple, pasa, satisfactorio, conforme, réussi, aprovado, aprovada
    """,
    "failed": """
        fail, failure, not passed, not ok, nok, unsatisfactory, non compliant, out of tolerance,
        fault found, rechazado, rechazada, reprobado, no aprobado, no apto, no cumple, no pasa,
        falla, fallido, no conforme, non conforme, échec, échoué, reprovado, reprovada,
        não aprovado, não conforme, nc
    """,
    "unknown": "not tested, not done, pending, desconocido, pendiente, inconnu, desconhecido",
}

# A result, a status or a cause that is one of these says that planned work was not carried out.
NOT_DONE = {
    "not-found": """
        equipment not found, unable to locate, could not locate, cannot locate, not located, utl,
        cnl, missing, no encontrado, equipo no encontrado, no localizado, no ubicado,
        no se encontró, no se encuentra, não encontrado, equipamento não encontrado,
        não localizado, equipamento não localizado, introuvable, non trouvé
    """,
    "in-use": """
        equipment in use, in use on patient, on patient, not available, unavailable, en uso,
        equipo en uso, ocupado, em uso, equipamento em uso, en cours d'utilisation, indisponible
    """,
    "open": """
        opened, pending, scheduled, assigned, overdue, in progress, not started, on hold, abierta,
        abierto, pendiente, programada, programado, en proceso, aberta, aberto, em aberto,
        pendente, agendada, em andamento, ouvert, en attente, en cours, planifié
    """,
}

# A cause that is one of these says that nothing was wrong.
NO_FAULT = """
    no fault found, no fault, nff, no problem found, npf, no trouble found, ntf, no failure found,
    could not duplicate, cannot duplicate, unable to duplicate, cnd, could not reproduce,
    no presenta daño, no presenta falla, sin falla, sin daño, sin avería, no se encontró falla,
    pas de panne, aucune panne, panne non constatée, rien à signaler, ras, sem defeito, sem falha,
    no se detecta falla, no se encuentra falla, defeito não constatado, falha não constatada,
    nenhum defeito encontrado, fault not found, no defect found
"""

# An order with one of these statuses was never carried out.
CANCELLED = """
    cancelled, canceled, cancel, void, voided, duplicate, deleted, cancelada, cancelado, anulada,
    anulado, duplicada, duplicado, annulé, annulée, doublon
"""

# Words that hint at what a cause comes to. They only suggest: a person decides. The first wins.
CAUSE_HINTS = {
    "no-fault-found": f"""
        {NO_FAULT}, false alarm, falsa alarma, falsa falha, nenhum defeito,
        defeito não identificado, fausse panne
    """,
    "use-error": """
        use error, user error, operator, misuse, abuse, dropped, uso inadecuado, mal uso,
        desconocimiento, error de usuario, caída, mau uso, erro de operação, orientação, queda,
        mauvaise utilisation, erreur utilisateur, chute
    """,
    "accessory": """
        accessory, accessories, consumable, accesorio, accesorios, consumible, acessório,
        acessórios, accessoire, accessoires, consommable
    """,
    "not-a-repair": """
        not a repair, calibration, installation, training, delivery, calibración, instalación,
        capacitación, calibração, instalação, treinamento, entrega, manutenção preventiva,
        administrativas, étalonnage, formation
    """,
    "preventable": """
        preventable, wear, worn, battery, drift, lubrication, dirty, clogged, desgaste, desajuste,
        batería, suciedad, lubricación, bateria, lubrificação, usure, batterie, encrassement
    """,
}
