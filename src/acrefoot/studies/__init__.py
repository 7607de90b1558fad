"""What people do with the model: run, fit, validate, calibrate."""
