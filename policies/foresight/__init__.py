"""Perfect foresight: the best schedule for a whole period, and a proved bound on any schedule."""
