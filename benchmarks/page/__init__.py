"""From a key press to three painted graphs, and the bytes sent: `python -m benchmarks.page`."""
