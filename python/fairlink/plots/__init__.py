"""Pictures of solutions. They need the extra `plot`, and never touch pyplot's state."""
