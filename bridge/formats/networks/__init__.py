"""Readers of road networks and their zones. They report what a file states; `network.building` judges it."""
