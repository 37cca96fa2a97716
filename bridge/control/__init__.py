"""Policies: they read a view and propose orders. No SUMO and no I/O."""
