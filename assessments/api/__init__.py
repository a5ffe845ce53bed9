"""The REST API of assessments, studies and what follows from them."""
