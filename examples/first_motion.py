"""Plan a motion for one wearer and chair, try it in MuJoCo, and write first-motion/report.html."""

import exo3d

problem = exo3d.load_problem("chair-to-stand", {"wearer.mass": 60, "wearer.height": 1.65, "chair.height": 0.5})
result = exo3d.solve(problem)  # raises exo3d.SolveError unless every physical check passes
print(f"It takes {result.motion.duration:.1f} s, and the hands give up to {result.figures.peak_hand_force:.0f} N.")

run = exo3d.run_simulation(result)
print(f"In MuJoCo: {run.summary.outcome}, and the run {'passed' if run.summary.passed else 'FAILED'}.")

exo3d.save_result(result, "first-motion")
exo3d.save_run(run, "first-motion")
print(f"Open {exo3d.write_report('first-motion')}")
