"""Opening and saving files, whatever they hold."""
