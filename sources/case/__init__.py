"""Read and check a case's files."""
