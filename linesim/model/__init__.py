"""What is simulated, as frozen dataclasses in SI units."""
