"""Fitting the ankle and knee controllers."""
