"""Simulated studies whose true effect is known."""
