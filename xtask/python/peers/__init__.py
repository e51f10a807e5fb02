"""The peers of the benchmark, each used as well as we know how."""
