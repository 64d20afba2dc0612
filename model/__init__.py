"""Formulate, reduce and solve."""
