"""The Rhythm workspace: RR intervals, fibrillation episodes and AV-node conduction."""
