"""Records and meter readings to a Result: its tables and its summary, in the units that people use."""
