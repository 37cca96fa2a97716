"""Parking: idle vehicles leave the kerb for a free space."""
