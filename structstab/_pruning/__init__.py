"""The long-time direction of exp(Mt) x for a sparse non-negative M, reducible or not."""
