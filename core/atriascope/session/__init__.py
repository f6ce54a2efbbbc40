"""The document: a recording, its automatic result and the edits laid over it."""
