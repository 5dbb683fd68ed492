"""Factors to SI, used only where values enter and leave the program."""

KMH = 1 / 3.6
KWH = 3.6e6
KILO = 1000.0
MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86400
GRAVITY_MPS2 = 9.81


def clock(time_s: float, seconds: bool = True) -> str:
    """Seconds after midnight as HH:MM:SS or HH:MM. Hours run on past 24."""
    whole_s = round(time_s)
    minutes, second = divmod(abs(whole_s), MINUTE_S)
    text = f"{'-' if whole_s < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{second:02d}" if seconds else text
