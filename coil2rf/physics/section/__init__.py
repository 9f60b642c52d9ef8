"""What the conductor is made of: all that happens across it and between close neighbours."""
