"""Questions that take more than one simulated day, or one run looked at closely."""
