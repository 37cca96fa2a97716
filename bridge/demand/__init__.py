"""Requests: drawn from an OD table or read from trips."""
