"""Our solvers beside well-known ones, on the same problems in one run."""
