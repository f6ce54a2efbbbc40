"""The P waves workspace, and the views of groups and beats that the QRS workspace shares."""
