"""The main window, and what is common to its workspaces."""
