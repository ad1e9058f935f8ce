"""Virtual constraints and the controllers that enforce them. Nothing here imports CasADi or MuJoCo."""
