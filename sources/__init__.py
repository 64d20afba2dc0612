"""Read files and services."""
