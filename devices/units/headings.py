"""What inventories call their columns and codes, in English, Spanish, French and Portuguese.

The surest heading comes first. Case, accents, word order, "of" and the many ways to write
"number" do not matter.
"""

HEADINGS = {
    "asset_tag": """
        asset tag, asset no, asset tag no, asset id, asset code, tag, tag no, tag id, control no,
        equipment control no, ecn, inventory no, inventory id, inventory code, inventory tag,
        biomed no, biomed id, bme no, ce no, log no, equipment no, equipment id, equipment code,
        equipment tag, device id, device no, property no, barcode,
        activo fijo, no activo fijo, no activo, código activo, placa, no placa, placa inventario,
        no inventario, código inventario, código patrimonial, inventario, código equipo, etiqueta,
        no inventaire, code inventaire, inventaire, no immobilisation, no gmao, code équipement,
        no équipement, étiquette,
        patrimônio, no patrimônio, tombamento, plaqueta, código equipamento,
        asset, id único, unique id, id, code, código, código interno, identifiant, identificador
    """,
    "name": """
        name, device name, equipment name, asset name, item name, device, equipment,
        medical device, medical equipment, device description, equipment description,
        asset description, item description,
        equipo, nombre equipo, equipo médico, equipo biomédico, nombre, denominación, dispositivo,
        descripción equipo, descripción bien,
        désignation, équipement, nom équipement, nom, libellé, dénomination, appareil, dispositif,
        matériel,
        equipamento, nome equipamento, nome, descrição equipamento, aparelho,
        description, descripción, descrição, nomenclature, instrument, machine, item
    """,
    "type": """
        type, device type, equipment type, asset type, generic name, device category,
        equipment category, tipo equipo, tipo dispositivo, tipo, nombre genérico,
        type équipement, type appareil, tipo equipamento, category, categoría, catégorie
    """,
    "manufacturer": """
        manufacturer, manufacturer name, make, brand, mfr, mfg, maker, oem, marca, fabricante,
        marque, fabricant, constructeur
    """,
    "model": "model, model no, model name, modelo, no modelo, modèle, type modèle",
    "serial_number": """
        serial no, serial, s/n, ser no, no serie, serie, no serial, n/s, no fabrication
    """,
    "site": """
        site, site name, facility, hospital, campus, sede, establecimiento, centro, établissement,
        hôpital, estabelecimento, unidade saúde
    """,
    "department": """
        department, dept, department name, ward, clinical area, servicio, departamento, service,
        département, libellé uf, unité fonctionnelle, uf,
        setor, sector, serviço, área, unit, unidad, unité,
        unidade, section, cost center, cost centre, centro costo, centro custo
    """,
    "location": """
        location, room, room no, ubicación, localización, sala, localisation, emplacement, local,
        salle, localização
    """,
    "status": """
        status, asset status, equipment status, device status, operational status, estado,
        estado equipo, estado actual, estatus, situación, statut, état, situação, state, active
    """,
    "in_service_on": """
        in service on, in service date, in service since, date placed in service, in service,
        installation date, install date, date installed, installed, installed on,
        commissioning date, date commissioned, commissioned, acceptance date, d o i, doi,
        fecha puesta en servicio, fecha puesta en marcha, puesta en servicio, puesta en marcha,
        fecha instalación, fecha alta, date mise en service, mise en service, date installation,
        data instalação, data entrada em serviço, installation year, year installed,
        año instalación, année mise en service, ano instalação, date mes
    """,
    "purchased_on": """
        purchase date, date purchased, purchased, purchased on, acquisition date, date acquired,
        acquired, fecha compra, fecha adquisición, fecha ingreso, date achat, date acquisition,
        data compra, data aquisição, purchase year, year purchased, acquisition year, año compra,
        año adquisición, année achat, année acquisition, ano aquisição, ano compra,
        manufacture date, manufacture year, fecha fabricación, año fabricación, année fabrication,
        ano fabricação, year, año, année
    """,
    "warranty_ends_on": """
        warranty ends on, warranty end, warranty end date, warranty expiry, warranty expiry date,
        warranty expiration, warranty expiration date, warranty expires, fin garantía,
        vencimiento garantía, fecha vencimiento garantía, fecha fin garantía, fecha garantía,
        fin garantie, date fin garantie, fim garantia, vencimento garantia
    """,
    "support_ends_on": """
        support ends on, end support, end support date, end service life, eos, eos date, eosl,
        fin soporte, fecha fin soporte, fin support, fim suporte
    """,
    "retired_on": """
        retired on, retirement date, date retired, disposal date, decommission date, fecha baja,
        date réforme, data baixa
    """,
    "replacement_cost": """
        replacement cost, replacement value, replacement price, costo reposición,
        coste reposición, valor reposición, costo reemplazo, coût remplacement,
        valeur remplacement, custo reposição, valor reposição, custo substituição,
        cost, price, value, unit cost, unit price, costo, coste, precio, valor, coût, prix, valeur,
        custo, preço
    """,
    "purchase_cost": """
        purchase cost, purchase price, purchase value, acquisition cost, original cost,
        costo adquisición, coste adquisición, valor adquisición, valor compra, precio compra,
        costo compra, prix achat, coût acquisition, valeur achat, valor aquisição, custo aquisição,
        preço compra
    """,
    "inspection_interval_months": """
        inspection interval, pm interval, pm frequency, ppm frequency, maintenance interval,
        maintenance frequency, frecuencia mantenimiento, periodicidad mantenimiento,
        périodicité maintenance, periodicidade manutenção
    """,
    "operating_hours": """
        operating hours, hours run, run hours, running hours, hour meter, horas operación,
        horas funcionamiento, horómetro, heures fonctionnement, horas operação, horímetro
    """,
    "hours_per_day": """
        hours per day, daily hours, horas por día, horas diarias, heures par jour
    """,
    "patients_per_day": "patients per day, pacientes por día, patients par jour",
    "patient_capacity": "patient capacity, capacidad pacientes, capacité patients",
    "minutes_per_patient": "minutes per patient, minutos por paciente, minutes par patient",
    "expected_life_years": """
        expected life years, expected life, useful life, useful life years, life expectancy,
        service life, vida útil, vida útil años, durée vie
    """,
    "function_class": "function class, clase funcional, classe fonctionnelle",
    "manufacturer_schedule": "manufacturer schedule",
    "life_support": "life support, soporte vital, soporte vida, support vital, suporte vida",
    "calibrated": """
        needs calibration, requires calibration, calibration required, requiere calibración,
        requer calibração, étalonnage requis
    """,
    "other_tags": "other tags, otras etiquetas, autres étiquettes, outras etiquetas",
    "quantity": "qty, units, no units, cantidad, cant, quantité, qté, quantidade, qtd, qtde",
    "notes": """
        notes, note, comments, remarks, observaciones, notas, comentarios, remarques,
        commentaires, observations, observações
    """,
}

STATUSES = {
    "in-service": """
        yes, y, true,
        active, in use, operational, operative, operating, working, functional, functioning, ok,
        deployed, installed, operativo, operativa, activo, activa, en uso, en servicio, funcional,
        funcionando, en funcionamiento, en operación, en service, actif, opérationnel,
        fonctionnel, ativo, em uso, em serviço, operacional, operante, em operação,
        em funcionamento, good, fair, bueno, buena, regular, bon, bom
    """,
    "in-storage": """
        storage, stored, in store, in stock, spare, standby, backup, reserve, almacenado,
        en almacén, en bodega, reserva, respaldo, en stock, en réserve, entreposé, em estoque
    """,
    "under-repair": """
        in repair, repair, awaiting repair, awaiting parts, under maintenance, in maintenance,
        out for repair, en reparación, en mantenimiento, en réparation, en maintenance, em reparo,
        em manutenção, em conserto
    """,
    "out-of-service": """
        out of order, not working, not in use, broken, faulty, defective, non functional,
        non operational, fuera de servicio, fuera de uso, no operativo, inoperativo, dañado,
        averiado, hors service, en panne, fora de serviço, fora de uso, inoperante, quebrado
    """,
    "missing": """
        lost, not found, cannot locate, could not locate, unable to locate, no encontrado,
        no localizado, extraviado, perdido, introuvable, perdu, não encontrado, não localizado
    """,
    "retired": """
        disposed, disposed of, decommissioned, scrapped, condemned, written off, sold, baja,
        de baja, dado de baja, dada de baja, retirado, desechado, réformé, mis au rebut, retiré,
        baixa, baixado, desativado, descartado, sucateado
    """,
    "unknown": "",
}

FUNCTIONS = {
    "life-support": "soporte vital, support vital, suporte de vida",
    "therapeutic": "therapy, treatment, terapéutico, tratamiento, thérapeutique",
    "diagnostic": "diagnosis, diagnóstico",
    "analytical": "analysis, laboratory, analítico, laboratorio, analytique",
    "other": "others, miscellaneous, otro, otros, autre, outro",
}
