"""The QRS workspace."""
