"""From a grid to a decision."""
