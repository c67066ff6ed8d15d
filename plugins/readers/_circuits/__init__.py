"""Circuit files. Their foreign gates stay inside this package."""
