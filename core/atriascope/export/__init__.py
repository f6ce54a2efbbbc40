"""Tables, waveforms, annotations and reports made from a session."""
