"""Add a constraint and a cost of your own: keep the chest behind a table, and prefer slow knees."""

import exo3d

TABLE_EDGE = 0.09  # m ahead of the centres of the soles

behind_table = exo3d.Constraint(
    "chest behind the table", lambda node: node.frame("hands").position[0], upper=TABLE_EDGE, unit="m"
)
calm_knees = exo3d.Cost("calm knees", lambda node: node.signed(node.v, "knee"), weight=2, domain="standing")

result = exo3d.solve("chair-to-stand", constraints=[behind_table], costs=[calm_knees])
reach = result.verification.measures.contact_positions[:, 3, 0].max()
print(f"The chest reaches {reach:.3f} m, and the hands give up to {result.figures.peak_hand_force:.0f} N.")
exo3d.save_result(result, "behind-table")
