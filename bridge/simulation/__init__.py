"""The clock and the vehicles."""
