"""The run folder, and the means to check it."""
