"""A module for each command. Each imports the numerical code only when it runs."""
