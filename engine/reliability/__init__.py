"""What failure records say: rates, life models, and evidence for ratings."""
