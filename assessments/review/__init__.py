"""The panel's review: where it disagrees, and where that matters."""
