"""Prefect tasks, one file a step of the pipeline."""

import os

# Prefect sends analytics by default, starting when it is imported. Everything of ours that imports
# it comes through here first. Setting this variable to true is how a user opts in.
_analytics = os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
if _analytics.lower() not in ("1", "true", "yes", "on"):
    os.environ.setdefault("DO_NOT_TRACK", "1")
