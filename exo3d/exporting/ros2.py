"""A ROS 2 bag with one trajectory_msgs/JointTrajectory, in MCAP."""

import tempfile
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from exo3d.exporting.request import Format, Request
from exo3d.model.robot import JOINTS
from exo3d.motion.motion import Motion

TOPIC, _TRAJECTORY = "/joint_trajectory", "trajectory_msgs/msg/JointTrajectory"


class Bag(Format):
    def files(self, request: Request) -> dict[str, bytes]:
        return _bag_files(request.rows, request.path.name)


def _bag_files(rows: Motion, name: str) -> dict[str, bytes]:
    """The bag's folder `name`, by relative path; or its one data file, if `name` ends in .mcap."""
    store = get_typestore(Stores.ROS2_HUMBLE)
    types: dict[str, Any] = store.types
    points = [
        types[f"{_TRAJECTORY}Point"](
            *(values[row, JOINTS].copy() for values in (rows.q, rows.v, rows.a)),
            rows.u[row].copy(),
            types["builtin_interfaces/msg/Duration"](*divmod(round(t * 1e9), 10**9)),
        )
        for row, t in enumerate(rows.t.tolist())
    ]
    at_once = types["std_msgs/msg/Header"](types["builtin_interfaces/msg/Time"](0, 0), "")
    message = store.serialize_cdr(types[_TRAJECTORY](at_once, list(rows.joint_names), points), _TRAJECTORY)
    with tempfile.TemporaryDirectory() as scratch:
        with Writer(bag := Path(scratch, "motion"), version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            writer.write(writer.add_connection(TOPIC, _TRAJECTORY, typestore=store), 0, message)
        if name.lower().endswith(".mcap"):
            return {name: (bag / "motion.mcap").read_bytes()}
        return {f"{name}/{file.name}": file.read_bytes() for file in sorted(bag.iterdir())}
