"""Writes scipy.json: the reference values that the tests compare with. Run: python3 test/reference/generate.py"""
import json
from pathlib import Path

import numpy as np
import scipy
from scipy import linalg, signal

FAMILIES = {"butterworth": "butter", "chebyshev1": "cheby1", "chebyshev2": "cheby2", "elliptic": "ellip",
            "bessel": "bessel_mag"}
BANDS = {"lowpass": 0.21, "highpass": 0.08, "bandpass": [0.1, 0.35], "bandstop": [0.3, 0.42]}
GRID = [0.001, 0.02, 0.08, 0.1, 0.15, 0.21, 0.3, 0.35, 0.42, 0.6, 0.95]  # fractions of Nyquist
rng = np.random.default_rng(1)


def spec_of(family, band, order, cutoff, **more):
    spec = {"type": band, "family": family, "order": order, "cutoff": cutoff, **more}
    if family in ("chebyshev1", "elliptic"):
        spec["ripple"] = 0.5
    if family in ("chebyshev2", "elliptic"):
        spec["attenuation"] = 70
    return spec


def scipy_filter(spec, output, **options):
    ftype = f"bessel_{spec['norm']}" if "norm" in spec else FAMILIES[spec["family"]]
    return signal.iirfilter(spec["order"], spec["cutoff"], spec.get("ripple"), spec.get("attenuation"), spec["type"],
                            ftype=ftype, output=output, **options)


def with_response(spec, zpk, rate=2):
    h = signal.freqz_zpk(*zpk, worN=GRID, fs=2)[1]
    return {"spec": spec, "sampleRate": rate, "re": h.real.tolist(), "im": h.imag.tolist()}


def responses():
    specs = [spec_of(family, band, order, cutoff) for family in FAMILIES for band, cutoff in BANDS.items()
             for order in (1, 4, 9, 14 if family == "elliptic" else 40)]
    specs += [spec_of("bessel", "lowpass", 5, 0.21, norm=norm) for norm in ("phase", "delay")]
    for spec in specs:
        yield with_response(spec, scipy_filter(spec, "zpk"))
    yield with_response({"type": "notch", "frequency": 50, "q": 12}, signal.tf2zpk(*signal.iirnotch(50, 12, 250)), 250)
    b, a = signal.ellip(5, 1, 50, 0.3)
    yield with_response({"type": "digital", "b": (3 * b).tolist(), "a": (3 * a).tolist()}, signal.tf2zpk(b, a))
    b, a = [2, -3, 40], [1, 9, 130, 400, 900, 700]
    yield with_response({"type": "analog", "numerator": b, "denominator": a},
                        signal.bilinear_zpk(*signal.tf2zpk(b, a), 25), 25)


def orders():
    select = {"butterworth": signal.buttord, "chebyshev1": signal.cheb1ord, "chebyshev2": signal.cheb2ord,
              "elliptic": signal.ellipord}
    masks = {"lowpass": (0.2, 0.27), "highpass": (0.3, 0.2), "bandpass": ([0.2, 0.4], [0.15, 0.5]),
             "bandstop": ([0.1, 0.6], [0.2, 0.45])}
    for family, function in select.items():
        for band, (passband, stopband) in masks.items():
            spec = {"type": band, "family": family, "passband": passband, "stopband": stopband, "ripple": 0.4,
                    "attenuation": 65}
            yield {"spec": spec, "order": int(function(passband, stopband, 0.4, 65)[0])}


def runs():
    frames = rng.uniform(-1, 2, (90, 2)).round(3)
    cases = []
    for spec in (spec_of("butterworth", "lowpass", 8, 0.2), spec_of("butterworth", "highpass", 3, 0.05),
                 spec_of("butterworth", "bandpass", 5, [0.1, 0.3]), spec_of("butterworth", "bandstop", 2, [0.2, 0.5]),
                 spec_of("elliptic", "lowpass", 6, 0.3)):
        sos = scipy_filter(spec, "sos")
        steady = signal.sosfilt(sos, frames, axis=0, zi=signal.sosfilt_zi(sos)[:, :, None] * frames[0])[0]
        cases.append({"spec": spec, "zero": signal.sosfilt(sos, frames, axis=0).ravel().tolist(),
                      "steady": steady.ravel().tolist(),
                      "filtfilt": signal.sosfiltfilt(sos, frames, axis=0).ravel().tolist()})
    return {"input": frames.ravel().tolist(), "channels": 2, "cases": cases}


def analysis():
    spec = spec_of("chebyshev1", "lowpass", 5, 0.21)
    b, a = scipy_filter(spec, "ba")
    step = signal.lfilter(b, a, np.ones(1000))
    return {"spec": spec, "b": b.tolist(), "a": a.tolist(),
            "groupDelay": signal.group_delay((b, a), w=GRID[:-1], fs=2)[1].tolist(),
            "impulse": signal.lfilter(b, a, signal.unit_impulse(30)).tolist(), "step": step[:30].tolist(),
            "settling": int(np.flatnonzero(abs(step - 1) > 0.01)[-1] + 1)}


def exact_response(zpk, between, seconds, values):
    """The analog filter from a steady start, by the exponential of its matrix with the input and slope as states."""
    a, b, c, d = signal.zpk2ss(*zpk)
    n = len(a)
    matrix = np.block([[a, b, np.zeros((n, 1))], [np.zeros((2, n)), np.array([[0, 1], [0, 0]])]])
    state = -np.linalg.solve(a, b[:, 0]) * values[0]
    for k, value in enumerate(values):
        if k and (elapsed := seconds[k] - seconds[k - 1]) > 0:
            slope = (value - values[k - 1]) / elapsed * (between == "linear")
            state = (linalg.expm(matrix * elapsed) @ np.r_[state, values[k - 1], slope])[:n]
        yield (c @ state + d[0] * value).item()


def timed():
    seconds = np.cumsum(rng.choice([0, 0.004, 0.25, 1, 6, 3600], 40, p=[0.1, 0.2, 0.3, 0.25, 0.1, 0.05]))
    values = rng.uniform(0, 10, 40).round(2)
    specs = [spec_of("butterworth", "lowpass", 3, 1), spec_of("elliptic", "highpass", 4, 0.5),
             spec_of("chebyshev2", "bandstop", 3, [0.5, 2]), spec_of("bessel", "bandpass", 2, [0.5, 2])]
    filters = [({**spec, "unit": "rad/s"}, scipy_filter(spec, "zpk", analog=True)) for spec in specs]
    filters.append(({"type": "analog", "expression": "(s - 3)/(s + 1)^5"}, ([3], [-1] * 5, 1)))
    cases = [{"spec": spec, "between": between, "output": list(exact_response(zpk, between, seconds, values))}
             for spec, zpk in filters for between in ("linear", "hold")]
    return {"timesMs": (seconds * 1000).tolist(), "values": values.tolist(), "cases": cases}


reference = {"scipy": scipy.__version__, "grid": GRID, "responses": list(responses()), "orders": list(orders()),
             "runs": runs(), "analysis": analysis(), "timed": timed()}
Path(__file__).with_name("scipy.json").write_text(json.dumps(reference, separators=(",", ":")) + "\n")
