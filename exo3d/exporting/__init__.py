"""A verified motion in the formats that other software loads."""

# Each format's class, which is imported only when it is used.
FORMATS = {
    "table": "exo3d.exporting.table:AngleTable",
    "ros2": "exo3d.exporting.ros2:Bag",
    "opensim": "exo3d.exporting.opensim:OpenSim",
    "mjcf": "exo3d.exporting.mjcf:MujocoScene",
    "video": "exo3d.exporting.video:Video",
}
