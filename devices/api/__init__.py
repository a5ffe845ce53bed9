"""The REST API for devices, types, failure modes, work orders, recalls and imports."""
