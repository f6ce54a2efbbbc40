"""A signal in microvolts, its lead names, its cleaning and its quality."""
