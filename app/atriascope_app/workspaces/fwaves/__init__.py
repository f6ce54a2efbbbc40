"""The F-waves workspace."""
