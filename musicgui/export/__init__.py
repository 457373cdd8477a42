"""A result to take away: as text, JSON, CSV, a MATLAB file or an HTML report. It needs neither Qt nor VTK."""
