"""The theme, and the widgets that make all workspaces look like one product."""
