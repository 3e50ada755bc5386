"""Elements and controls that several pages share."""
