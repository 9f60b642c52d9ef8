"""Where the conductor runs: any winding as one closed path of thin filaments."""
