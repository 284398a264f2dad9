"""The plugin system: hooks, components, finding them and choosing among them."""
