"""Figures and files, derived from the record of legs and requests alone."""
