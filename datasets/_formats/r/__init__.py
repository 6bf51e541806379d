"""R's files: their variables, and the dates in them."""
