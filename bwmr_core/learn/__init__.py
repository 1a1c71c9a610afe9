"""The lessons of the Learn page: their words, their sliders and their plots."""
