"""How the IMU sits on the shank: finding it from a walk, and turning recordings into body axes."""
