"""The import path under which `Deferred` was released."""

from thsynth.plugins.strategies.measured import Deferred

__all__ = ["Deferred"]
