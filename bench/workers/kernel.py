"""SciPy on one case: its in-place kernel, which like Tustin's allocates nothing. The copy before it is not timed."""
import json
import sys
import time

import numpy as np
from scipy.signal._sosfilt import _sosfilt

task = json.load(sys.stdin)
kind = np.float32 if task.get("isSingle") else np.float64
channels, sos = task["channels"], np.array(task["sos"], kind)
flat = np.array(task["input"]) if "input" in task else np.random.default_rng(1).uniform(-0.5, 0.5, task["frames"] * channels)
if task.get("silent"):
    flat[100:] = 0
signal = np.ascontiguousarray(flat.reshape(-1, channels).T, kind)


def run():
    samples, state = signal.copy(), np.zeros((channels, len(sos), 2), kind)
    start = time.perf_counter()
    _sosfilt(sos, samples, state)
    return time.perf_counter() - start, samples


print(json.dumps(run()[1].T.ravel().tolist() if "input" in task else min(run()[0] for _ in range(15))))
