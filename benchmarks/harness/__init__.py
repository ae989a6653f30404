"""Real servers and a real browser on loopback, for the benchmarks and the tests."""
