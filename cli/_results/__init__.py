"""From a command's loaded input to its `Result`, where that is more than a few lines."""
