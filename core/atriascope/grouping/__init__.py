"""Sorting beats by shape and averaging each group."""
