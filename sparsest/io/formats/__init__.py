"""Bytes to tables, matrices and images. Nothing here knows any statistics."""
