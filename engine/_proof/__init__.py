"""The trusted part."""
