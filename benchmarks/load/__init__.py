"""A class at work, replayed from a real browser's requests: `python -m benchmarks.load`."""
