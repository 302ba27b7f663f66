"""Shapes: the interface in `shape`, what we derive from it in `contour`, and the built-in ones."""
