"""Drives the `devs` command: one run, a sweep, or a live interpreter."""

from ._process import Error, ModelWarning
from ._session import Picture, Session
from ._studies import Run, Study, run, sweep
from ._values import Symbol

__all__ = ["Error", "ModelWarning", "Picture", "Run", "Session", "Study", "Symbol", "run", "sweep"]
