"""A simulated test site whose steady power curve is known exactly.

The turbine is no Langevin process: it has rotor inertia, a torque law and a pitch
controller (or stalls). Each sensor sees its own part of a Kaimal turbulence field,
so it is only partly coherent with the wind that drives the rotor.
Needs numpy, scipy, pandas and numba.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numba import njit
from scipy import fft, signal

AIR_DENSITY = 1.225
STEP_S = 0.2
GRID_M = 4.0
BEST_TIP_SPEED_RATIO = 8.1
MAST_BEARING_DEG = 270.0


@dataclass(frozen=True)
class Turbine:
    diameter_m: float
    rated_kw: float
    cp: float
    inertia_kgm2: float | None  # None: fixed speed, stall regulated
    tip_speed_ms: float = 76.0


@dataclass(frozen=True)
class Site:
    turbulence: float
    mast_offset_deg: float = 10.0  # between the wind and the mast-turbine line
    length_scale_m: float = 340.0
    lateral_decay: float = 12.0
    longitudinal_decay: float = 1.0


def steady_power_kw(turbine: Turbine, speeds_ms: np.ndarray) -> np.ndarray:
    """The truth: the power that the turbine settles at in constant wind."""
    return np.array([_power_kw(turbine, np.full(6000, float(v)))[-500:].mean() for v in speeds_ms])


def campaign(turbine: Turbine, site: Site, hours: float, seed: int, mean_ms: np.ndarray | None = None) -> pd.DataFrame:
    """One-second means of power and three wind sensors, with logger gaps.

    Unless the mean wind of each second is given, it sweeps the whole curve, which a real short campaign seldom does.
    """
    rng = np.random.default_rng(seed)
    n = int(hours * 3600)
    rotor, spinner, cup, lidar = _winds(turbine, site, _mean_wind(n, rng) if mean_ms is None else mean_ms, rng)

    def logged(values: np.ndarray, noise: float) -> np.ndarray:
        return values.reshape(n, -1).mean(axis=1) + rng.normal(0, noise, n)

    table = pd.DataFrame(
        {
            "time": pd.date_range("2024-03-01", periods=n, freq="s"),
            "power": logged(_power_kw(turbine, rotor), 0.003 * turbine.rated_kw),
            "cup": logged(cup, 0.05),
            "spinner": logged(spinner, 0.10),
            "lidar": logged(lidar, 0.15),
            "direction": (MAST_BEARING_DEG + site.mast_offset_deg + rng.normal(0, 5, n)) % 360,
        }
    )
    table.loc[rng.random(n) < 0.1, "lidar"] = np.nan  # a blade blocks the beam
    recorded = np.ones(n, dtype=bool)
    for start in rng.integers(0, n, int(hours / 6)):
        recorded[start : start + rng.integers(5, 900)] = False
    return table[recorded].round(dict.fromkeys(table.columns[1:], 3))


def _mean_wind(n: int, rng: np.random.Generator) -> np.ndarray:
    keep = np.exp(-1 / (5 * 3600))
    z = signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(n))
    smooth = np.exp(-1 / 900)
    z = signal.filtfilt([1 - smooth], [1, -smooth], z)
    exceedance = 1 - (np.argsort(np.argsort(z)) + 0.5) / n
    return 2.5 + 7.0 * (-np.log(exceedance)) ** (1 / 1.8)


def _winds(turbine: Turbine, site: Site, mean_ms: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Wind over the rotor, at the spinner, the cup and the lidar: a frozen field carried by the mean wind."""
    d, offset = turbine.diameter_m, np.radians(site.mast_offset_deg)
    radius, angle = d / 2 * np.sqrt((np.arange(60) + 0.5) / 60), np.arange(60) * 2.399963
    points = [
        np.c_[radius * np.cos(angle), radius * np.sin(angle)],
        np.zeros((1, 2)),
        np.array([[2.5 * d * np.sin(offset), 0.0]]),
        np.array([[-0.35 * d, 0.0], [0.35 * d, 0.0]]),
    ]
    upwind_m = [0.0, 0.0, 2.5 * d * np.cos(offset), 2.0 * d]
    probe_m = [0.0, 0.0, 0.0, 30.0]

    run_m = np.cumsum(mean_ms)
    size = fft.next_fast_len(int((run_m[-1] + 2000) / GRID_M), real=True)
    k = fft.rfftfreq(size, GRID_M)
    coarse = np.r_[0, np.geomspace(1e-6, k[-1], 300)]
    coherence = np.empty((coarse.size, 4, 4))
    for i, j in np.ndindex(4, 4):
        apart = np.linalg.norm(points[i][:, None] - points[j][None], axis=-1).ravel()
        across = np.exp(-site.lateral_decay * np.hypot(coarse[:, None] * apart, 0.12 * apart / site.length_scale_m))
        coherence[:, i, j] = across.mean(axis=1) * np.exp(
            -site.longitudinal_decay * coarse * abs(upwind_m[i] - upwind_m[j])
        )
    mix = np.linalg.cholesky(coherence + 1e-9 * np.eye(4))

    spectrum = 4 * site.length_scale_m / (1 + 6 * k * site.length_scale_m) ** (5 / 3)
    spectrum[0] = 0
    amplitude = np.sqrt(spectrum * k[1] / 4) * size
    sources = [amplitude * (rng.standard_normal(k.size) + 1j * rng.standard_normal(k.size)) for _ in range(4)]

    seconds, fine = np.arange(mean_ms.size), np.arange(round(mean_ms.size / STEP_S)) * STEP_S
    place_m, carrier_ms = np.interp(fine, seconds, run_m), np.interp(fine, seconds, mean_ms)
    winds = []
    for i in range(4):
        mixed = sum(np.interp(k, coarse, mix[:, i, j]) * sources[j] for j in range(i + 1))
        field = fft.irfft(mixed * np.sinc(k * probe_m[i]) ** 2, size)
        gust = np.interp(place_m + upwind_m[i], np.arange(size) * GRID_M, field)
        winds.append(np.maximum(carrier_ms * (1 + site.turbulence * gust), 0.2))
    return winds


def _power_kw(turbine: Turbine, wind_ms: np.ndarray) -> np.ndarray:
    radius = turbine.diameter_m / 2
    if turbine.inertia_kgm2 is not None:
        return _pitch_turbine(
            wind_ms, radius, turbine.rated_kw * 1e3, turbine.inertia_kgm2, turbine.tip_speed_ms, turbine.cp
        )
    ideal = 0.5 * AIR_DENSITY * np.pi * radius**2 * turbine.cp * np.maximum(wind_ms**3 - 3.5**3, 0) / 1e3
    steady = ideal / (1 + (ideal / turbine.rated_kw) ** 2.5) ** 0.4 * (1 - 0.012 * np.maximum(wind_ms - 16, 0))
    keep = np.exp(-STEP_S / 1.5)
    return signal.lfilter([1 - keep], [1, -keep], steady, zi=[keep * steady[0]])[0]


@njit
def _relative_cp(ratio: float, pitch_deg: float) -> float:
    """Heier's generic power coefficient surface, scaled to a peak of one."""
    x = 1 / (ratio + 0.08 * pitch_deg) - 0.035 / (pitch_deg**3 + 1)
    return (0.5176 * (116 * x - 0.4 * pitch_deg - 5) * np.exp(-21 * x) + 0.0068 * ratio) / 0.48


@njit
def _pitch_turbine(
    wind_ms: np.ndarray, radius: float, rated_w: float, inertia: float, tip_ms: float, cp: float
) -> np.ndarray:
    capture = 0.5 * AIR_DENSITY * np.pi * radius**2 * cp
    gain = capture * (radius / BEST_TIP_SPEED_RATIO) ** 3
    rated_spin = tip_ms / radius
    rated_torque, ramp_spin = rated_w / rated_spin, 0.95 * rated_spin
    ramp_torque = min(gain * ramp_spin**2, rated_torque)
    kp, ki = 14 * inertia * rated_spin / rated_w, 6 * inertia * rated_spin / rated_w
    spin, pitch, integral = min(BEST_TIP_SPEED_RATIO * wind_ms[0] / radius, rated_spin), 0.0, 0.0
    power_kw = np.empty(wind_ms.size)
    for i in range(wind_ms.size):
        v = max(wind_ms[i], 0.5)
        aerodynamic = capture * v**3 * _relative_cp(min(max(spin * radius / v, 1.0), 14.0), pitch) / spin
        if spin >= rated_spin or pitch > 1.0:
            torque = rated_w / spin
        elif spin > ramp_spin:
            torque = ramp_torque + (rated_torque - ramp_torque) * (spin - ramp_spin) / (rated_spin - ramp_spin)
        else:
            torque = min(gain * spin**2, rated_torque)
        power_kw[i] = torque * spin / 1e3
        spin = max(spin + STEP_S * (aerodynamic - torque) / inertia, 0.15 * rated_spin)
        integral = min(max(integral + ki * (spin - rated_spin) * STEP_S, 0.0), 45.0)
        demand = min(max(integral + kp * (spin - rated_spin), 0.0), 45.0)
        pitch += min(max(demand - pitch, -8 * STEP_S), 8 * STEP_S)
    return power_kw
