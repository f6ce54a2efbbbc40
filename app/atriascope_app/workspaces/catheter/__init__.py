"""The Catheter workspace."""
