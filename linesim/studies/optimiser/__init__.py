"""Retiming a timetable so that it takes less from the grid."""
