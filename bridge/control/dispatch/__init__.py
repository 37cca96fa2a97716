"""Dispatchers, one a file."""
