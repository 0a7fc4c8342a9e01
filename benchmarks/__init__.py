"""Speed and memory against their targets. Run `python -m benchmarks --help` from the root of a checkout."""
