"""Design, control and stress-test sit-to-stand motions for lower-limb exoskeletons.

>>> result = exo3d.solve(exo3d.load_problem("chair-to-stand", {"wearer.mass": 60}))
>>> exo3d.save_result(result, "out")
>>> exo3d.write_report("out")
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each name loads on first use, so that reading a result does not pay for the optimiser, nor --help for numpy.
_MODULE_OF = {
    "Advice": "advising",
    "Constraint": "optimize.terms",
    "Contacts": "control.interaction",
    "Controller": "control.controller",
    "Cost": "optimize.terms",
    "Exo3dError": "base.errors",
    "InputError": "base.errors",
    "Interaction": "control.interaction",
    "Motion": "motion.motion",
    "NoMotionError": "base.errors",
    "Problem": "motion.problem",
    "Result": "motion.result",
    "Run": "simulate.run",
    "SolveError": "motion.failure",
    "Study": "planar.study",
    "SuiteResult": "robustness.record",
    "Sweep": "robustness.sweep_results",
    "advise": "advising",
    "design_outputs": "control.design",
    "export": "exporting.formats",
    "follow": "plan",
    "interaction_along": "control.interaction",
    "load_controller": "control.controller",
    "load_problem": "motion.loading",
    "load_suite": "robustness.suite",
    "open_result": "motion.folder",
    "replan": "replanning",
    "rerun_case": "robustness.rerun",
    "run_simulation": "simulate.simulation",
    "run_study": "planar.running",
    "run_suite": "robustness.running",
    "run_sweep": "robustness.sweep",
    "save_result": "motion.folder",
    "save_run": "simulate.run",
    "save_study": "planar.study_files",
    "solve": "plan",
    "write_comparison": "report.pages.comparison",
    "write_report": "report.pages.result",
    "write_study_report": "report.pages.study",
    "write_sweep_report": "report.pages.sweep",
}
__all__ = [
    "Advice",
    "Constraint",
    "Contacts",
    "Controller",
    "Cost",
    "Exo3dError",
    "InputError",
    "Interaction",
    "Motion",
    "NoMotionError",
    "Problem",
    "Result",
    "Run",
    "SolveError",
    "Study",
    "SuiteResult",
    "Sweep",
    "__version__",
    "advise",
    "design_outputs",
    "export",
    "follow",
    "interaction_along",
    "load_controller",
    "load_problem",
    "load_suite",
    "open_result",
    "replan",
    "rerun_case",
    "run_simulation",
    "run_study",
    "run_suite",
    "run_sweep",
    "save_result",
    "save_run",
    "save_study",
    "solve",
    "write_comparison",
    "write_report",
    "write_study_report",
    "write_sweep_report",
]

if TYPE_CHECKING:
    from exo3d.advising import Advice, advise
    from exo3d.base.errors import Exo3dError, InputError, NoMotionError
    from exo3d.control.controller import Controller, load_controller
    from exo3d.control.design import design_outputs
    from exo3d.control.interaction import Contacts, Interaction, interaction_along
    from exo3d.exporting.formats import export
    from exo3d.motion.failure import SolveError
    from exo3d.motion.folder import open_result, save_result
    from exo3d.motion.loading import load_problem
    from exo3d.motion.motion import Motion
    from exo3d.motion.problem import Problem
    from exo3d.motion.result import Result
    from exo3d.optimize.terms import Constraint, Cost
    from exo3d.plan import follow, solve
    from exo3d.planar.running import run_study
    from exo3d.planar.study import Study
    from exo3d.planar.study_files import save_study
    from exo3d.replanning import replan
    from exo3d.report.pages.comparison import write_comparison
    from exo3d.report.pages.result import write_report
    from exo3d.report.pages.study import write_study_report
    from exo3d.report.pages.sweep import write_sweep_report
    from exo3d.robustness.record import SuiteResult
    from exo3d.robustness.rerun import rerun_case
    from exo3d.robustness.running import run_suite
    from exo3d.robustness.suite import load_suite
    from exo3d.robustness.sweep import run_sweep
    from exo3d.robustness.sweep_results import Sweep
    from exo3d.simulate.run import Run, save_run
    from exo3d.simulate.simulation import run_simulation
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'exo3d' has no attribute '{name}'")
        return getattr(import_module(f"exo3d.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
