<?xml version="1.0" encoding="utf-8"?>
<!--
  An Atalante-style exoskeleton, without a wearer: 82.29 kg, six joints a leg. x is forward, y left and z up, with the
  origin midway between the hips. atalante.toml says what a URDF cannot.

  The numbers are a research lab's, not the manufacturer's: geometry and limits from Caltech-AMBER/ambersim (branch
  exo), link inertias from kekellyu/legsim. The speed limit of 240 deg/s is the knee's in Mungai and Grizzle (2021),
  assumed for every joint. The shapes are simple stand-ins, which are drawn and kept out of the chair.
-->
<robot name="atalante">
  <material name="shell"><color rgba="0.9 0.91 0.93 1.0"/></material>
  <material name="frame"><color rgba="0.25 0.28 0.32 1.0"/></material>
  <material name="motor"><color rgba="0.93 0.52 0.16 1.0"/></material>

  <link name="pelvis">
    <inertial>
      <origin xyz="-0.18186 0 0.13746"/>
      <mass value="16.4638"/>
      <inertia ixx="0.6633" iyy="0.55313" izz="0.18091" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.18 0 0.2"/>
      <geometry><box size="0.1 0.3 0.42"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.19 0 0"/>
      <geometry><box size="0.1 0.26 0.1"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_frontal_hip" type="revolute">
    <parent link="pelvis"/>
    <child link="left_frontal_hip_link"/>
    <origin xyz="0 0.089 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.1745329252" upper="0.2967059728" effort="350" velocity="4.18879"/>
  </joint>

  <link name="left_frontal_hip_link">
    <inertial>
      <origin xyz="-0.18696 0.09557 0.01836"/>
      <mass value="3.6752"/>
      <inertia ixx="0.03079" iyy="0.01305" izz="0.0351" ixy="-0.00982" ixz="-0.00297" iyz="-0.0052"/>
    </inertial>
    <visual>
      <origin xyz="-0.2 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.062" length="0.14"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="-0.2 0.1 0"/>
      <geometry><box size="0.05 0.18 0.07"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.17 0.169 0"/>
      <geometry><box size="0.1 0.05 0.07"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_transverse_hip" type="revolute">
    <parent link="left_frontal_hip_link"/>
    <child link="left_transverse_hip_link"/>
    <origin xyz="-0.135 0.169 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.1745329252" upper="0.3490658504" effort="180" velocity="4.18879"/>
  </joint>

  <link name="left_transverse_hip_link">
    <inertial>
      <origin xyz="0.06917 -0.00867 0.00422"/>
      <mass value="4.4176"/>
      <inertia ixx="0.00656" iyy="0.02567" izz="0.02592" ixy="0.00234" ixz="0.00108" iyz="-0.00015"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.05" length="0.13"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0.07 0 0"/>
      <geometry><box size="0.14 0.04 0.06"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_sagittal_hip" type="revolute">
    <parent link="left_transverse_hip_link"/>
    <child link="left_thigh"/>
    <origin xyz="0.135 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.00712864" upper="0.2617993878" effort="219" velocity="4.18879"/>
  </joint>

  <link name="left_thigh">
    <inertial>
      <origin xyz="0.02279 -0.01805 -0.18739"/>
      <mass value="8.9468"/>
      <inertia ixx="0.15841" iyy="0.16505" izz="0.05438" ixy="-0.00547" ixz="0.00435" iyz="-0.01499"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.072" length="0.085"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.19"/>
      <geometry><box size="0.085 0.05 0.38"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.075 -0.1 -0.24"/>
      <geometry><box size="0.015 0.22 0.07"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_sagittal_knee" type="revolute">
    <parent link="left_thigh"/>
    <child link="left_shank"/>
    <origin xyz="0 0.0049 -0.38"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.919862177" effort="219" velocity="4.18879"/>
  </joint>

  <link name="left_shank">
    <inertial>
      <origin xyz="-0.06322 -0.1107 -0.20848"/>
      <mass value="10.9753"/>
      <inertia ixx="0.25776" iyy="0.27029" izz="0.11152" ixy="-0.02353" ixz="-0.07833" iyz="-0.04738"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.066" length="0.085"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 -0.02 -0.11"/>
      <geometry><box size="0.08 0.05 0.2"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.06 -0.095 -0.19"/>
      <geometry><box size="0.05 0.2 0.07"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.095 -0.16 -0.27"/>
      <geometry><box size="0.07 0.09 0.26"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="left_sagittal_ankle" type="revolute">
    <parent link="left_shank"/>
    <child link="left_ankle"/>
    <origin xyz="0 -0.16942 -0.408" rpy="0 0 0.1396263402"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2792526803" upper="0.1570796327" effort="192" velocity="4.18879"/>
  </joint>

  <link name="left_ankle">
    <inertial>
      <origin xyz="-0.04392 0.05635 -0.03895"/>
      <mass value="1.6764"/>
      <inertia ixx="0.00499" iyy="0.00499" izz="0.00499" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0.075 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.04" length="0.04"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="-0.05 0.075 0"/>
      <geometry><box size="0.1 0.02 0.04"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="left_henke_ankle" type="revolute">
    <parent link="left_ankle"/>
    <child link="left_foot"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0.788011 0 0.615661"/>
    <limit lower="-0.3141592654" upper="0.3141592654" effort="90" velocity="4.18879"/>
  </joint>

  <link name="left_foot">
    <inertial>
      <origin xyz="-0.05325 0 -0.11063"/>
      <mass value="3.2239"/>
      <inertia ixx="0.02894" iyy="0.02894" izz="0.02894" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.06 0 -0.1497"/>
      <geometry><box size="0.275 0.1193 0.03"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.06 0 -0.1197"/>
      <geometry><box size="0.24 0.1 0.03"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.062 0 -0.075"/>
      <geometry><box size="0.03 0.09 0.13"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="right_frontal_hip" type="revolute">
    <parent link="pelvis"/>
    <child link="right_frontal_hip_link"/>
    <origin xyz="0 -0.089 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.2967059728" upper="0.1745329252" effort="350" velocity="4.18879"/>
  </joint>

  <link name="right_frontal_hip_link">
    <inertial>
      <origin xyz="-0.18696 -0.09557 0.01836"/>
      <mass value="3.6752"/>
      <inertia ixx="0.03079" iyy="0.01305" izz="0.0351" ixy="0.00982" ixz="-0.00297" iyz="0.0052"/>
    </inertial>
    <visual>
      <origin xyz="-0.2 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.062" length="0.14"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="-0.2 -0.1 0"/>
      <geometry><box size="0.05 0.18 0.07"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.17 -0.169 0"/>
      <geometry><box size="0.1 0.05 0.07"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="right_transverse_hip" type="revolute">
    <parent link="right_frontal_hip_link"/>
    <child link="right_transverse_hip_link"/>
    <origin xyz="-0.135 -0.169 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.3490658504" upper="0.1745329252" effort="180" velocity="4.18879"/>
  </joint>

  <link name="right_transverse_hip_link">
    <inertial>
      <origin xyz="0.06917 0.00867 0.00422"/>
      <mass value="4.4176"/>
      <inertia ixx="0.00656" iyy="0.02567" izz="0.02592" ixy="-0.00234" ixz="0.00108" iyz="0.00015"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.05" length="0.13"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0.07 0 0"/>
      <geometry><box size="0.14 0.04 0.06"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="right_sagittal_hip" type="revolute">
    <parent link="right_transverse_hip_link"/>
    <child link="right_thigh"/>
    <origin xyz="0.135 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.00712864" upper="0.2617993878" effort="219" velocity="4.18879"/>
  </joint>

  <link name="right_thigh">
    <inertial>
      <origin xyz="0.02279 0.01805 -0.18739"/>
      <mass value="8.9468"/>
      <inertia ixx="0.15841" iyy="0.16505" izz="0.05438" ixy="0.00547" ixz="0.00435" iyz="0.01499"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.072" length="0.085"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0 -0.19"/>
      <geometry><box size="0.085 0.05 0.38"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.075 0.1 -0.24"/>
      <geometry><box size="0.015 0.22 0.07"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="right_sagittal_knee" type="revolute">
    <parent link="right_thigh"/>
    <child link="right_shank"/>
    <origin xyz="0 -0.0049 -0.38"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="1.919862177" effort="219" velocity="4.18879"/>
  </joint>

  <link name="right_shank">
    <inertial>
      <origin xyz="-0.06322 0.1107 -0.20848"/>
      <mass value="10.9753"/>
      <inertia ixx="0.25776" iyy="0.27029" izz="0.11152" ixy="0.02353" ixz="-0.07833" iyz="0.04738"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.066" length="0.085"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="0 0.02 -0.11"/>
      <geometry><box size="0.08 0.05 0.2"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.06 0.095 -0.19"/>
      <geometry><box size="0.05 0.2 0.07"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="-0.095 0.16 -0.27"/>
      <geometry><box size="0.07 0.09 0.26"/></geometry>
      <material name="shell"/>
    </visual>
  </link>

  <joint name="right_sagittal_ankle" type="revolute">
    <parent link="right_shank"/>
    <child link="right_ankle"/>
    <origin xyz="0 0.16942 -0.408" rpy="0 0 -0.1396263402"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.2792526803" upper="0.1570796327" effort="192" velocity="4.18879"/>
  </joint>

  <link name="right_ankle">
    <inertial>
      <origin xyz="-0.04392 -0.05635 -0.03895"/>
      <mass value="1.6764"/>
      <inertia ixx="0.00499" iyy="0.00499" izz="0.00499" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 -0.075 0" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.04" length="0.04"/></geometry>
      <material name="motor"/>
    </visual>
    <visual>
      <origin xyz="-0.05 -0.075 0"/>
      <geometry><box size="0.1 0.02 0.04"/></geometry>
      <material name="frame"/>
    </visual>
  </link>

  <joint name="right_henke_ankle" type="revolute">
    <parent link="right_ankle"/>
    <child link="right_foot"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0.788011 0 0.615661"/>
    <limit lower="-0.3141592654" upper="0.3141592654" effort="90" velocity="4.18879"/>
  </joint>

  <link name="right_foot">
    <inertial>
      <origin xyz="-0.05325 0 -0.11063"/>
      <mass value="3.2239"/>
      <inertia ixx="0.02894" iyy="0.02894" izz="0.02894" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.06 0 -0.1497"/>
      <geometry><box size="0.275 0.1193 0.03"/></geometry>
      <material name="frame"/>
    </visual>
    <visual>
      <origin xyz="0.06 0 -0.1197"/>
      <geometry><box size="0.24 0.1 0.03"/></geometry>
      <material name="shell"/>
    </visual>
    <visual>
      <origin xyz="-0.062 0 -0.075"/>
      <geometry><box size="0.03 0.09 0.13"/></geometry>
      <material name="shell"/>
    </visual>
  </link>
</robot>
