"""Draws, the cohort and chunks. Arrays in, arrays out."""
