"""The `geometry` section: what a short walk can add to the slope that needs no fit."""
