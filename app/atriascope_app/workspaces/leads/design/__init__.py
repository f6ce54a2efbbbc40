"""The Lead design page."""
