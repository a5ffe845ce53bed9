"""The register as HL7 FHIR R4 Device resources."""
