import time


def best_seconds(runs, rounds=5):
    """The shortest time of each run. They take turns, so that a busy machine slows all alike."""
    best_s = dict.fromkeys(runs, float("inf"))
    for _ in range(rounds):
        for name, run in runs.items():
            start = time.perf_counter()
            run()
            best_s[name] = min(best_s[name], round(time.perf_counter() - start, 5))
    return best_s
