"""Estimators of the causal effect: one per file, all returning an `Estimate`."""
