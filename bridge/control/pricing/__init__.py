"""Pricing policies: the fare that each request is offered."""
