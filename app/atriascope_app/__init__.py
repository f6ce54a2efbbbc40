"""The command line and the window. Nothing in this package is public API."""
