"""GTFS Schedule feeds, in and out."""
