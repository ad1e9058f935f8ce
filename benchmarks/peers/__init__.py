"""Other solvers and controllers, given exo3d's model. Each runs in an environment of its own."""
