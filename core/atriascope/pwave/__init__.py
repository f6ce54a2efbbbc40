"""Marks and measurements on an averaged beat."""
