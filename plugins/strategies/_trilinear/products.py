from thsynth.toolkit.fields import field_forms

__all__ = ["field_forms"]
