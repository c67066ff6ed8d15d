"""The built-in strategies, backends and readers. They reach the engine as any plugin does."""
