"""Check plans by plain arithmetic."""
