"""The problems that the suites time, with their known answers, and the generators of their data."""
