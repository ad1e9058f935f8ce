"""The failure that planar studies recover from."""

from exo3d.base.errors import NoMotionError


class DivergedError(NoMotionError):
    """A solution leaves every meaningful range, or is too stiff to integrate."""
