"""Putting Surefoot on a board, and testing it there."""
