"""What the user sets up and saves: scenarios, studies and calibrations."""
