"""The format of the `kickmix` package. Its reader and its backend meet in a list of instructions."""
