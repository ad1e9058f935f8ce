"""Virtual constraints and the controllers that enforce them. Nothing here imports CasADi or MuJoCo.

A step is some 150 operations on tiny arrays, so their count sets its time. It uses `dot`, which costs half of `@`.
"""
