"""RR analysis: fibrillation episodes, variability, heart rate-stratified histograms and the AV node."""
