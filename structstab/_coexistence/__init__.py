"""From fitted coefficients to coexistence: measures of every subset, and invasion graphs."""
