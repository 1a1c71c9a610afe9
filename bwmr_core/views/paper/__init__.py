"""Figures for print. Each is drawn from the same definition as on screen."""
