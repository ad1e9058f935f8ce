<?xml version="1.0" encoding="utf-8"?>
<!--
  An exoskeleton with driven hips and knees and passive ankles, without a wearer: 20.7 kg. x is forward, y left and z up,
  with the origin midway between the hips. four-motor.toml says what a URDF cannot, and lists what is assumed.

  The numbers are those that research labs give for the Fourier X2, not the manufacturer's: masses, lengths, pitch
  inertias, limits and friction from UniMelbHumanRoboticsLab/CANOpenRobotController (config/x2_params.yaml), and the
  hips' spacing and the foot's centre of mass from NuCapybara/x2_human_mujoco.
-->
<robot name="four-motor">
  <material name="shell"><color rgba="0.9 0.91 0.93 1.0"/></material>
  <material name="frame"><color rgba="0.25 0.28 0.32 1.0"/></material>
  <material name="motor"><color rgba="0.93 0.52 0.16 1.0"/></material>

  <link name="backpack">
    <inertial>
      <origin xyz="-0.1 0 0.25"/>
      <mass value="10.3"/>
      <inertia ixx="0.3" iyy="0.2" izz="0.15" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.16 0 0.25"/>
      <geometry><box size="0.09 0.28 0.36"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.14 0 0.04"/>
      <geometry><box size="0.03 0.4 0.06"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.08 0.185 0.04"/>
      <geometry><box size="0.14 0.03 0.06"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.08 -0.185 0.04"/>
      <geometry><box size="0.14 0.03 0.06"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_hip" type="revolute">
    <parent link="backpack"/>
    <child link="left_thigh"/>
    <origin xyz="0 0.185 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0944" upper="0.698132" effort="100" velocity="4.5"/>
    <dynamics damping="4.2" friction="4.2"/>
  </joint>

  <link name="left_thigh">
    <inertial>
      <origin xyz="0 0 -0.272"/>
      <mass value="2.84"/>
      <inertia ixx="0.042" iyy="0.042" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.05" length="0.06"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.195"/>
      <geometry><box size="0.05 0.025 0.39"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="left_knee" type="revolute">
    <parent link="left_thigh"/>
    <child link="left_shank"/>
    <origin xyz="0 0 -0.39"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="2.0944" effort="100" velocity="4.5"/>
    <dynamics damping="4.2" friction="4.2"/>
  </joint>

  <link name="left_shank">
    <inertial>
      <origin xyz="0 0 -0.198"/>
      <mass value="1.11"/>
      <inertia ixx="0.02" iyy="0.02" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.05" length="0.06"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.2"/>
      <geometry><box size="0.04 0.02 0.4"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="left_ankle" type="revolute">
    <parent link="left_shank"/>
    <child link="left_foot"/>
    <origin xyz="0 0 -0.4"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.436332" upper="0.523599" effort="0" velocity="4.5"/>
    <dynamics damping="4.2"/>
  </joint>

  <link name="left_foot">
    <inertial>
      <origin xyz="0.056 0 -0.088"/>
      <mass value="1.25"/>
      <inertia ixx="0.001" iyy="0.0044" izz="0.0044" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.04"/>
      <geometry><box size="0.04 0.02 0.1"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.07 -0.06 -0.09"/>
      <geometry><box size="0.28 0.1 0.02"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="right_hip" type="revolute">
    <parent link="backpack"/>
    <child link="right_thigh"/>
    <origin xyz="0 -0.185 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0944" upper="0.698132" effort="100" velocity="4.5"/>
    <dynamics damping="4.2" friction="4.2"/>
  </joint>

  <link name="right_thigh">
    <inertial>
      <origin xyz="0 0 -0.272"/>
      <mass value="2.84"/>
      <inertia ixx="0.042" iyy="0.042" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.05" length="0.06"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.195"/>
      <geometry><box size="0.05 0.025 0.39"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="right_knee" type="revolute">
    <parent link="right_thigh"/>
    <child link="right_shank"/>
    <origin xyz="0 0 -0.39"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="2.0944" effort="100" velocity="4.5"/>
    <dynamics damping="4.2" friction="4.2"/>
  </joint>

  <link name="right_shank">
    <inertial>
      <origin xyz="0 0 -0.198"/>
      <mass value="1.11"/>
      <inertia ixx="0.02" iyy="0.02" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.05" length="0.06"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.2"/>
      <geometry><box size="0.04 0.02 0.4"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="right_ankle" type="revolute">
    <parent link="right_shank"/>
    <child link="right_foot"/>
    <origin xyz="0 0 -0.4"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.436332" upper="0.523599" effort="0" velocity="4.5"/>
    <dynamics damping="4.2"/>
  </joint>

  <link name="right_foot">
    <inertial>
      <origin xyz="0.056 0 -0.088"/>
      <mass value="1.25"/>
      <inertia ixx="0.001" iyy="0.0044" izz="0.0044" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.04"/>
      <geometry><box size="0.04 0.02 0.1"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.07 0.06 -0.09"/>
      <geometry><box size="0.28 0.1 0.02"/></geometry>
      <material name="frame"/>
    </visual>
  </link>
</robot>
