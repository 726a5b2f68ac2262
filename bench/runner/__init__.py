"""The program behind "make bench".  docs/benchmarks.md describes its method and options."""
