"""The results file and what is read from it."""
