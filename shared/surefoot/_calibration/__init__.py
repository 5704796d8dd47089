"""What is known of the IMU and how it sits, and the ways in which that is learnt while it is worn."""
