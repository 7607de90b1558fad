"""Plots and the report, of runs and of ensembles."""
