"""Pictures, reports and result files, as the window exports them."""
