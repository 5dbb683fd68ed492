"""Files to model. All validation and unit conversion happens here."""
