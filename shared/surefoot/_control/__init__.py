"""The ankle and knee controllers. Each has its own module, so that a board loads only what it uses."""
