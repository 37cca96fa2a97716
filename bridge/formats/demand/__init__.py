"""Readers of trips and OD tables. They know nothing of the network."""
