"""The script that a SciPy user would write: each band through sosfilt, then a level for each second; or welch."""
import json
import sys
import time

import numpy as np
from scipy import signal

RATE = 48000
task = json.load(sys.stdin)
spectrum = task["spec"].get("spectrum")
first, last, thirds = (13, 43, 1) if task["spec"].get("bands") == "third" else (15, 42, 3)
edges = [[10 ** ((n + side * thirds) / 10) for side in (-0.5, 0.5)] for n in range(first, last + 1, thirds)]
filters = [signal.butter(4, pair, "bandpass", fs=RATE, output="sos") for pair in edges]


def level(periods):
    if task["spec"].get("measure") == "peak":
        return 20 * np.log10(abs(periods).max(axis=1))
    return 10 * np.log10(np.einsum("ij,ij->i", periods, periods) / periods.shape[1])


def lines(samples):
    size = 2 ** int(np.ceil(np.log2(RATE / spectrum["resolution"])))
    hz, power = signal.welch(samples, RATE, nperseg=size, scaling="spectrum")
    return 10 * np.log10(power[1:-1][hz[1:-1] <= spectrum.get("upTo", RATE), None])


def run(samples, period):
    start = time.perf_counter()
    levels = lines(samples) if spectrum else [level(signal.sosfilt(sos, samples).reshape(-1, period)) for sos in filters]
    return time.perf_counter() - start, levels


if "input" in task:
    print(json.dumps([levels[0] for levels in run(np.array(task["input"]), len(task["input"]))[1]]))
else:
    samples = np.random.default_rng(1).uniform(-0.5, 0.5, task["seconds"] * RATE)
    print(min(run(samples, RATE)[0] for _ in range(3)))
