"""The deterministic estimate of J: expectation propagation, with a correction for pairs."""
