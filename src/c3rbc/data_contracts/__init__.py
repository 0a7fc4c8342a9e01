"""Reading users' files and checking them."""
