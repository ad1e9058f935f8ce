"""What would lower a motion's hand force."""

from exo3d.advising.advice import Advice, advise

__all__ = ["Advice", "advise"]
