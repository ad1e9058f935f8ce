"""The file formats that a robot can come in. Each gives URDF text, which a result stores."""
