"""Generated routing problems for deliveries.py, with their model, peer and checker."""
