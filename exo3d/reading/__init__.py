"""From a team's files to one description of their robot: formats, meshes, repairs and inference."""
