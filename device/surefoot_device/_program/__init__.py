"""All that serves a program of the user's. A board that has none loads none of it."""
