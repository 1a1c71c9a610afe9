"""How far an analysis can be trusted: statistics, their plain readings, and refits."""
