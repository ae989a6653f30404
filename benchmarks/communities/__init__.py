"""Random models of two to four compartments, each checked against a plain finite-difference run."""
