"""Monte Carlo: estimates of J with their standard errors, and points inside a cone."""
