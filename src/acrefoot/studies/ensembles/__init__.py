"""Many runs: members of hydrology, under each scenario and sample of parameters."""
