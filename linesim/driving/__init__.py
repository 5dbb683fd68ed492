"""One train on one section: its dynamics, the strategies and the optimum."""
