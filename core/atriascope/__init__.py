"""Atrial ECG analysis."""
