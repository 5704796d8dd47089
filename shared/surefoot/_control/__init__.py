"""The ankle and knee controllers. Import each from its own module, so that a board loads only what it uses."""
