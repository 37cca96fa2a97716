"""Travellers who choose between walking, transit and the fleet, and book its rides as they go."""
