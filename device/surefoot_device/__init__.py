"""Surefoot firmware."""
