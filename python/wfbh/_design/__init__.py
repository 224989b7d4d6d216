"""The design of a test on samples: its variable, covariates and subjects."""
