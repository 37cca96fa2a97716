"""Everything that is settled before the first request: the inputs, the plan, and where the fleet starts."""
