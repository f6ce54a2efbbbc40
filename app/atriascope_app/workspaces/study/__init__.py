"""Many sessions together: groups of patients, blinded readers, models and classifiers."""
