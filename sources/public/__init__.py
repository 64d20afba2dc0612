"""Read public data as it is downloaded."""
