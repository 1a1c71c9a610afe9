"""Bayesian Weighted MR (Zhao et al. 2020) and its unit-free extension."""
