"""Repositioning policies, one a file."""
