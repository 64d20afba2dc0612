"""Derive a case's numbers from public data and histories."""
