"""How many failures each unit will have in the next twelve months, and how well that has worked."""
