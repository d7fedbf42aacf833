"""Reading users' files, and saving networks and solutions."""
