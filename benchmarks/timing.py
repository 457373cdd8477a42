import time


def fastest(work, repeats=5, prepare=lambda: ()):
    """The shortest time of several, each on what `prepare` makes anew."""
    times = []
    for _ in range(repeats):
        arguments = prepare()
        time.sleep(0.15)  # idle BLAS threads spin for a while after whatever ran before
        started = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - started)
    return min(times)


def seconds(value):
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"
