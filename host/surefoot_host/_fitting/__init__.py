"""Fitting: recordings in, the sections of a profile out."""
