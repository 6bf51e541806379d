"""Simulators of community assembly."""
