"""The report: one interactive page that needs nothing else."""
