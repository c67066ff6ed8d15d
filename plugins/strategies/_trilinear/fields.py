from thsynth.toolkit.fields import Ring

__all__ = ["Ring"]
