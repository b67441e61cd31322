"""What a skilled user would run instead of CompositeOpt. Each peer uses one thread, and prints its result as JSON."""

import json


def report(status: str, objective: float, seconds: float) -> None:
    """Prints the fields that CompositeOpt's own result has for these."""
    print(json.dumps({"status": status, "objective": objective, "seconds": {"solve": seconds}}))
