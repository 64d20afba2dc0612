"""Draw and export results."""
