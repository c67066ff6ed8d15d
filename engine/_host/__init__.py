"""The plugin interfaces, their hooks, and the host that loads them."""
