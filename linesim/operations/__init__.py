"""The day's trains in SimPy: platforms, signalling, turnbacks, fleet, passengers and regulation."""
