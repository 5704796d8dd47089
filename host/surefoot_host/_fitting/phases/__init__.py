"""Gait phases on the laptop: running the core's detectors over a recording, and fitting their section."""
