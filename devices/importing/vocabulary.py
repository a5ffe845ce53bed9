"""What the words of headings mean, in English, Spanish, French and Portuguese.

Case, accents, plurals, "of" and "the" do not matter. A phrase goes before its single words.
Some meanings are here only to rule a field out: "supplier name" is not the device's name.
"""

WORDS = {
    # Words that add nothing to a heading.
    "": """
        medical, biomedical, biomed, médico, médica, biomédico, biomédica, médicale, hospitalario,
        hospitalar, internal, interno, interna, interne, physical, físico, física, physique,
        current, actual, atual, actuel, actuelle, estimated, estimado, estimada, estimé, estimée,
        approx, aprox, general, geral, unique, único, única, official, oficial, full, completo,
        complet, common, común, comum, assigned, asignado, asignada, main, principal, standard,
        estándar, padrão, commercial, comercial, institucional, exact, exacta, efectiva, effective,
        usd, eur, gbp, cop, mxn, brl, cad, clp, ttc, ht, r, rs, dd, mm, yy, yyyy, aaaa, jj, std,
        est
    """,
    "device": """
        device, equipment, equip, eq, eqp, eqpt, eqt, equipt, machine, instrument, apparatus, item,
        equipo, equipamiento, dispositivo, aparato, máquina, bien, elemento, artículo, équipement,
        appareil, dispositif, matériel, dm, equipamento, aparelho, bem, emh
    """,
    "name": """
        name, nombre, nom, nome, designation, désignation, designación, designação, denominación,
        dénomination, denominação, libellé, intitulé
    """,
    "description": "description, desc, descr, descripción, descrição, descriptif, detail, detalle",
    "type": """
        type, tipo, kind, nature, naturaleza, natureza, generic, genérico, générique, family,
        familia, famille, category, categoría, catégorie, subclase, tipología
    """,
    "class": """
        class, clase, classe, classification, clasificación, classificação, level, nivel, niveau,
        grade, grado, grau, rating, score
    """,
    "tag": """
        tag, asset, inventory, inv, invent, barcode, bar code, ecn, activo fijo, activo, placa,
        inventario, etiqueta, patrimonial, patrimonio, patrim, marbete, inventaire, immobilisation,
        immo, étiquette, gmao, cmms, tombamento, tombo, plaqueta, ativo fixo, imobilizado, sticker
    """,
    "id": """
        id, code, cod, cd, código, identifier, identification, ident, identificador,
        identificación, identificação, identifiant, control, controle, clave
    """,
    "number": "no, n, nr, nro, nbr, nb, num, number, numero, núm",
    "serial": "serial, serie, ser, sn, s n, n s, seriale, sl no equipment, sl no machine",
    "manufacturer": """
        manufacturer, manufacturers, mfr, mfg, manuf, make, maker, brand, oem, marca, fabricante,
        fabr, fab, marque, fabricant, constructeur, factory, fábrica
    """,
    "made": "manufacture, manufactured, manufacturing, fabricación, fabrication, fabricação",
    "model": "model, modelo, modèle, mod",
    "site": """
        site, facility, hospital, campus, sede, establecimiento, établissement, hôpital,
        estabelecimento, unidade saúde, institución, instituição
    """,
    "department": """
        department, dept, depto, dpto, dep, ward, departamento, département, setor, sector, secteur,
        section, sección, seção, área, órgão, dependencia, servicio clínico, unité fonctionnelle,
        uf, upss, cost center, cost centre, centro costo, centro coste, centro custo, división,
        lotação
    """,
    "unit": "unit, unidad, unité, unidade",
    # A department in Spanish and French, maintenance in English and Portuguese.
    "service": "service, svc, servicio, serviço, serv",
    "location": """
        location, loc, room, place, ubicación, ubic, localización, sala, recinto, lugar, ambiente,
        localisation, emplacement, local, salle, lieu, localização
    """,
    "status": """
        status, state, condition, estado, estatus, situación, condición, statut, état, situação,
        condição
    """,
    "working": "operational, operating, operativo, operacional, functional, funcional, operación",
    "date": "date, dt, dated, on, since, fecha, f, fec, fch, data, desde, depuis",
    "year": "year, yr, yrs, año, anio, année, an, ano",
    "month": "month, mo, mth, mes, mois",
    "week": "week, semana, semaine",
    "day": "day, día, jour",
    "hour": "hour, hr, hrs, h, hh, hora, heure",
    "minute": "minute, min, minuto",
    "time": "time, tiempo, temps, tps, tempo, duration, duración, durée, duração, plazo, prazo",
    "install": """
        install, installation, installed, inst, in service, commissioning, commissioned,
        acceptance, accepted, first use, instalación, instalado, puesta marcha, puesta servicio,
        puesta funcionamiento, puesta operación, inicio operación, entrada operación, alta,
        mise service, mise route, instalação, entrada serviço, entrada operação, início operação,
        entrada funcionamento, ativação
    """,
    "purchase": """
        purchase, purchased, purch, bought, acquisition, acquired, acq, procurement, received,
        delivery, delivered, compra, adquisición, adq, adquirido, ingreso, recepción, incorporación,
        achat, réception, livraison, aquisição, aquis, recebimento, incorporação
    """,
    "warranty": "warranty, guarantee, garantía, garantie, gtia, gar",
    "end": """
        end, ends, ended, ending, upto, expiry, expiration, expires, expire, exp, until, till,
        valid, validity, fin, final, finalización, término, vencimiento, vence, venc, vto, vigencia,
        caducidad, hasta, expiración, échéance, validité, fim, vencimento, validade, até
    """,
    "start": "start, begin, inicio, inicial, début, comienzo",
    "support": "support, soporte, suporte, obsolescence, obsolescencia",
    "end-of-life": "end life, eol, eos, eosl, fin vida, fin vida útil, fin vie, fim vida",
    "life": "life, lifespan, lifetime, vida, vida útil, vie, useful life, service life",
    "life-support": "life support, soporte vital, soporte vida, support vital, suporte vida",
    "expected": "expected, expectancy, esperada, esperado, prévue, théorique, teórica",
    "remaining": "remaining, residual, restante, remanente, résiduelle, depreciated, book, net",
    "age": "age, antigüedad, edad, idade, ancienneté",
    "retire": """
        retired, retirement, disposal, disposed, decommission, decommissioned, decommissioning,
        scrapped, condemned, baja, retiro, retirado, desincorporación, réforme, réformé, rebut,
        baixa, baixado, desativação, desativado, desactivación, descarte, abate
    """,
    "cost": """
        cost, price, value, amount, costo, coste, precio, valor, vlr, importe, monto, coût, prix,
        valeur, montant, custo, preço
    """,
    "replace": "replacement, reposición, reemplazo, remplacement, reposição, substituição",
    "total": "total, sum, accumulated, acumulado",
    "interval": """
        interval, frequency, freq, periodicity, period, cycle, every, schedule, intervalo,
        frecuencia, frec, periodicidad, periodo, ciclo, cada, intervalle, fréquence, périodicité,
        periodicidade, period prev, periodicidade prev
    """,
    "times": "times, visits, veces, visitas, fois, vezes",
    "annual": "annual, yearly, anual, annuel, annuelle",
    "maintenance": """
        maintenance, maint, pm, ppm, ipm, preventive, preventative, inspection, inspected, insp,
        pms, serviced, servicing, check, checked, visit, mantenimiento, mantención, mtto, mto, mant,
        mantto, mtt, mp, mpp, preventivo, preventiva, inspección, revisión, visita, préventif,
        entretien, visite, manutenção, manut, inspeção, revisão
    """,
    "planned": """
        planned, scheduled, plan, programado, programada, prog, planificado, planificada, prévu,
        planifiée, programmée, previsto, prevista, planejada, agendada, target
    """,
    "calibration": """
        calibration, calibrated, cal, calib, calibración, metrología, metrológico, étalonnage,
        métrologie, calibração, aferição
    """,
    "last": "last, latest, recent, último, última, ult, dernier, dernière",
    "next": "next, upcoming, próximo, próxima, prox, siguiente, prochain, prochaine",
    "due": "due, deadline, límite",
    "recommended": "recommended, recomendada, recomendado, recommandée, préconisée, según, segundo",
    "required": "required, req, requires, needs, requiere, requer, requis, necesita, necessita",
    "risk": "risk, riesgo, risque, risco",
    "critical": "critical, criticality, crítico, criticidad, criticité, critique, criticidade",
    "ownership": """
        ownership, tenure, régimen, propiedad, tenencia, titularidad, propriété, propriedade, posse,
        acquisition type, forma adquisición, tipo adquisición, modalidad adquisición,
        mode acquisition, forma aquisição, tipo aquisição
    """,
    "owned": "owned, own, propio, propia, propre, próprio",
    "hired": """
        hired, leased, lease, leasing, rented, rental, loan, loaned, comodato, arriendo, arrendado,
        alquiler, alquilado, préstamo, loué, prêt, alugado, aluguel, locado, locação
    """,
    "contract": "contract, agreement, amc, cmc, contrato, convenio, póliza, contrat, marché",
    "udi": "udi, iud, unique device identifier, gtin",
    "gmdn": "gmdn",
    "umdns": "umdns, umdc, ecri",
    "emdn": "emdn, cnd",
    "fda": "fda, procode",
    "nomenclature": "nomenclature, nomenclatura",
    "product": "product, producto, produit, produto, term",
    "quantity": "quantity, qty, count, cantidad, cant, quantité, qté, quantidade, qtd, qtde",
    "notes": """
        notes, comment, remark, observation, obs, observación, nota, comentario, remarque,
        commentaire, observação, observações
    """,
    "other": """
        other, old, former, previous, legacy, alternate, alternative, alt, secondary, second, otro,
        antiguo, anterior, autre, ancien, outro, antigo, additional, adicional, complementar
    """,
    "order": """
        order, work order, wo, job, ticket, orden, orden trabajo, orden servicio, ot, o t, folio,
        bon travail, bt, ordem, ordem serviço, ordem trabalho, os, o s, chamado
    """,
    "work": """
        work, intervention, activity, task, trabajo, intervención, actividad, travail, travaux,
        trabalho, trab, interv, intervenção, atividade
    """,
    "open": """
        open, opened, opening, created, creation, request, requested, reported, report, raised,
        logged, issued, call, reportada, reportado, apertura, creación, solicitud, reporte, aviso,
        emisión, ouverture, demande, signalement, appel, abertura, solicitação, criação, emissão
    """,
    "close": """
        close, closed, closing, completed, compl, completion, finish, finished, resolved, cierre,
        solución, clôture, fermeture, fechamento, encerramento, conclusão, finalização
    """,
    "done": """
        done, performed, executed, execution, ejecución, ejecutado, realización, realizado,
        realizada, réalisation, réalisé, exécution, execução, realização, executado
    """,
    "response": "response, attended, respuesta, atención, atendimento, réponse, waiting, espera",
    "downtime": """
        downtime, down, unavailability, unavailable, outage, out service, parada, parado, paro,
        inactividad, indisponibilidad, fuera servicio, arrêt, indisponibilité, indisponibilidade,
        paralisação, immob j, immob h, immob jours, immobilisation j, immobilisation h,
        immobilisation jours, temps immobilisation
    """,
    "labour": """
        labour, labor, worked, man, spent, taken, mano obra, hombre, trabajadas, empleado,
        main oeuvre, main œuvre, passé, mão obra, homem, trabalhadas, gasto
    """,
    "part": """
        part, spare, material, accessory, component, battery, software, firmware, module, repuesto,
        refacción, accesorio, pieza, batería, pièce, accessoire, logiciel, peça, acessório
    """,
    "repair": """
        repair, corrective, breakdown, cm, reparación, correctivo, correctiva, réparation,
        correctif, curatif, reparo, conserto, corretiva, quebra
    """,
    "failure": """
        failure, fault, problem, defect, falla, fallo, avería, daño, problema, panne, défaut,
        défaillance, falha, defeito, avaria, ocorrência
    """,
    "cause": "cause, causa, reason, motivo, motif, raison, razón, parecer",
    "result": "result, outcome, resultado, résultat, conformity, conformidad, conformité",
    "external": "external, externo, externa, externe, outsourced, tercero, terceiro",
    "supplier": """
        supplier, vendor, provider, contractor, company, agent, agency, dealer, distributor,
        proveedor, empresa, distribuidor, contratista, fournisseur, prestataire, société,
        fornecedor, assistência, representante
    """,
    "person": """
        engineer, technician, tech, by, user, owner, contact, responsible, manager, head, staff,
        employee, requester, patient, phone, tel, email, address, signature, ingeniero, técnico,
        responsable, usuario, propietario, contacto, encargado, jefe, custodio, solicitante,
        paciente, teléfono, correo, dirección, firma, technicien, utilisateur, demandeur,
        responsável, engenheiro, telefone, endereço
    """,
    "document": """
        document, doc, invoice, po, purchase order, certificate, manual, file, photo, license,
        licence, registration, sheet, documento, factura, orden compra, certificado, foto,
        registro sanitario, hoja vida, invima, anvisa, facture, bon commande, certificat,
        nota fiscal, nf, empenho, laudo
    """,
    "abbreviation": "abbreviation, acronym, sigla, abreviatura",
    "country": "country, origin, país, origen, procedencia, pays, origem",
    "lot": "lot, batch, lote",
    "power": "power, voltage, voltaje, potencia, tensión, tensão, weight, peso, ip, mac, network",
}

FILLERS = """
    a, al, and, at, au, d, da, das, de, del, des, do, dos, du, e, el, em, en, et, for, l, la, las,
    le, les, los, of, or, ou, par, para, per, por, pour, the, to, y
"""
