"""Finding heartbeats and cutting them out of the signal."""
