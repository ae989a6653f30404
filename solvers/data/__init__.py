"""From a researcher's tables to kernels, an observed speed, and an interval for c*."""
