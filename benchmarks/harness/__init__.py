"""What the suites share: running programs, checking their answers, and printing tables."""
