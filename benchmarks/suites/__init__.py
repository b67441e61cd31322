"""Each suite has `run(bench)`, which gives its tables, and some have `cases(bench)` to compare two builds on."""
