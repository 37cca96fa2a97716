"""The engine, which runs the riders and the vehicles second by second, and the traffic models that it drives."""
