"""What the built-in strategies are made of, for any plugin to use. Nothing here is trusted.

Import a module by its name, so that a run pays only for those that it needs. docs/toolkit.md is the guide.
"""
