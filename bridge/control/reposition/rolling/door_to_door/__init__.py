"""`rolling` where vehicles drive to their riders. docs/rolling-doors.md gives the model, whose numbers the code cites.

`areas.py`, `demand.py`, `pickups.py` and `inputs.py` make its data. `model.py` holds its constraints and objective,
`marginal_values.py` and `ascent.py` solve it, and `policy.py` sends its first moves.
"""
