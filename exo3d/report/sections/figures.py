"""The plan's headline figures, and how to set the scene up."""

from exo3d.motion.result import Result
from exo3d.report.evidence import Evidence
from exo3d.report.parts.shell import Headline, Section
from exo3d.report.summary.names import joint_label
from exo3d.report.summary.setting import weight_name


def sections(evidence: Evidence) -> list[Section]:
    result, follow = evidence.result, evidence.result.problem.follow
    about = f"It follows the table {follow.source}." if follow and follow.on else result.problem.description
    text = " ".join([about, *([result.comparison.statement] if result.comparison else [])])
    set_up = [Section("Set-up", " ".join(result.placing))] if result.placing else []
    return [Section("Figures", text, headlines=headlines(result)), *set_up]


def headlines(result: Result) -> list[Headline]:
    """The figures that motions are compared by."""
    figures = result.figures
    joint = joint_label(result.robot, result.robot.joint_names.index(figures.peak_torque_joint))
    torque_detail = f"at the {joint}; joints use up to {figures.peak_torque_share:.0%} of their limit"
    cop_detail = f"{'inside' if figures.cop_margin >= 0 else 'outside'} the sole, at worst"
    found = [
        Headline("Duration", f"{figures.duration:.2f}", "s", ", ".join(result.motion.domain_times)),
        Headline("Peak hand force", f"{figures.peak_hand_force:.0f}", "N", "both hands together"),
        Headline("Peak pitch acceleration", f"{figures.peak_pitch_acceleration_deg:.0f}", "deg/s²", "of the trunk"),
        Headline("Peak torque", f"{figures.peak_torque:.0f}", "N m", torque_detail),
        Headline("Centre of pressure", f"{100 * figures.cop_margin:.1f}", "cm", cop_detail),
        Headline("Joint margin", f"{figures.joint_margin_deg:.1f}", "deg", "to the hardware's range"),
        Headline("Mass", f"{figures.total_mass:.0f}", "kg", "of the device and any wearer"),
    ]
    if result.problem.support.real:
        share = f"{figures.peak_arm_share:.0%} of {weight_name(result)}, at its peak"
        found.insert(2, Headline("Load in each arm", f"{figures.peak_arm_force:.0f}", "N", share))
    if figures.knee_at_release_deg is not None:
        found.append(Headline("Knee at release", f"{figures.knee_at_release_deg:.0f}", "deg", "as the hands let go"))
    return found
