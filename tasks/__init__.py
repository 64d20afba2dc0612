"""Prefect tasks, one file a step."""
