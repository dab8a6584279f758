"""Generated scheduling problems for factories.py, each with its model and checker."""
