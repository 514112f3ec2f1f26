"""What the benchmark and the fuzzer share."""
