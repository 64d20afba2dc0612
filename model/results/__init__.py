"""From solved arrays to result tables."""
