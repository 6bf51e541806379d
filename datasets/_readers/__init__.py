"""The public readers. ``docs/input.md`` shows every shape that they take."""
