"""The files that the user saves: scenarios, studies and calibrations."""
