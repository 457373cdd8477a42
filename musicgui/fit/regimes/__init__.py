"""What differs between the kinds of data that the search is run on."""
