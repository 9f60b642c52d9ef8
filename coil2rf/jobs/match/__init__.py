"""Matching networks: the search for them, and what each one found can do."""
