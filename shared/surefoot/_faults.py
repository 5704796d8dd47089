"""The names of what can be wrong with a sensor's readings."""

FROZEN = "imu-frozen"
STUCK = "imu-axis-stuck"
CLIPPING = "imu-clipping"
GYRO_SCALE = "imu-gyro-scale"
GYRO_OFFSET = "imu-gyro-offset"
MOUNTING = "imu-mounting"
STRAIN_FROZEN = "strain-frozen"
