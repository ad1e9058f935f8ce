"""Size a light device's actuators: compare the largest loads of three architectures in the sagittal plane."""

import exo3d

study = exo3d.run_study("plan", overrides={"plan.movements": ["sts1"], "plan.spaces": ["com"]})
print(study.statement, "The feet are pinned, and there is no chair.")

plans = study.summary["movements"]["sts1"]["com"]
print("Largest torques (tau, N m) and shoulder forces (f, N):")
for architecture, plan in plans.items():
    print(f"  {architecture:11}", ", ".join(f"{name} {size:.0f}" for name, size in plan["largest_inputs"].items()))

exo3d.save_study(study, "planar-study")
print(f"Open {exo3d.write_study_report(study, 'planar-study')}")
