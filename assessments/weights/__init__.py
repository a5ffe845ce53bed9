"""The sets of weights that assessments and studies have, and which study runs supplied them."""
