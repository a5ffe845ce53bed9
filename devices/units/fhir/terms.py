"""The codes that reading and writing FHIR share."""

OWN_SYSTEM = "urn:riskweb:"
ASSET_TAG = f"{OWN_SYSTEM}asset-tag"
COLUMN = f"{OWN_SYSTEM}column"
"""The system of a `property` that holds a column for which Device has no element."""
NOMENCLATURES = {
    "gmdn": "http://terminology.hl7.org/CodeSystem/GMDN",
    "umdns": "urn:oid:2.16.840.1.113883.6.75",
}
# The columns that are a plain text in Device, with its element for each.
TEXTS = {"manufacturer": "manufacturer", "model": "modelNumber", "serial_number": "serialNumber"}
