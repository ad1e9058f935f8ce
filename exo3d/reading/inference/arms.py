"""Telling arms from legs. Their joints are alike, so only names can."""

import re

from exo3d.model.description import Description
from exo3d.reading.inference.limbs import Limb, links_below

_ARM_WORDS = {"arm", "forearm", "shoulder", "elbow", "wrist", "hand", "gripper", "finger", "thumb"}
_LEG_PARTS = re.compile("leg|hip|thigh|knee|shank|shin|calf|ankle|foot(?!print)|sole|(?<!w)heel|toe")
_LEAST_WORDS = 2  # a leg may well have a lever arm


def arm_words(model: Description, limb: Limb) -> list[str]:
    """The words in a limb's names that show it to be an arm. There are none if any name is a leg's."""
    above = model.chain(limb.joints[-1].child)  # so that fingers count as part of an arm
    names = " ".join([*(joint.name for joint in above), *links_below(model, limb.joints[0])])
    words = _ARM_WORDS & {word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", names)}
    return sorted(words) if len(words) >= _LEAST_WORDS and not _LEG_PARTS.search(names.lower()) else []
