"""Units of length and time."""

METRES = {"m": 1.0, "km": 1000.0, "foot": 0.3048, "mile": 1609.344}
HOUR_S = 3600
DAY_S = 86_400
QUARTER_HOUR_S = 900


def clock(time_s: float) -> str:
    """Seconds after the first midnight as HH:MM, or HH:MM:SS where the seconds matter. Hours may pass 24."""
    minutes, seconds = divmod(abs(round(time_s)), 60)
    text = f"{'-' if time_s < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text


def clock_shift_s(begin_s: int) -> int:
    """SUMO's clock cannot be negative, so a warm-up before midnight makes its own day the first."""
    return -min(begin_s // DAY_S, 0) * DAY_S
