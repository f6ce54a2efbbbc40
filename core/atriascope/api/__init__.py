"""The public modules for the analyses beyond P waves. Each lists its public names in `__all__`."""
