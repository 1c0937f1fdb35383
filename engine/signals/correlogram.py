"""The cross-correlation of the wind with the power's response, kept apart for each few minutes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.on_demand import fft
from ..support.threads import mapped
from .mean_wind import MEAN_S
from .samples import Samples
from .smoothing import block_means, gusts

_FINEST_S = 0.5
_FRAME_S = 300.0
_REACH_S = 420.0
_MAX_FRAMES = 2500  # more would not sharpen a delay


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Sums of wind(t − lag) · response(t), [frame, lag], with lag zero in the middle."""

    step_s: float
    sums: Floats
    middle: Ints  # the sample at the middle of each frame
    energy: Floats  # [frame, (Σ wind², Σ response²)]
    variance: Floats  # of each frame's sums over all lags, most of which pair unrelated moments

    @property
    def lags_s(self) -> Floats:
        return np.asarray((np.arange(self.sums.shape[1]) - self.sums.shape[1] // 2) * self.step_s)

    def recentred(self, delay_s: Floats) -> Floats:
        """The sums with each frame's lags counted from its own delay."""
        return shifted_rows(self.sums, np.rint(delay_s / self.step_s).astype(np.int64))

    def chance(self, frames: Mask) -> float:
        """The standard deviation that the total of these frames has where the series are unrelated."""
        return float(np.sqrt(self.variance[frames].sum())) + 1e-9

    def advantage(self, frames: Mask, delay_s: Floats, other_s: Floats) -> float:
        """By how many standard errors these frames match better at their `delay_s` than at their `other_s`."""
        rows, reach = np.flatnonzero(frames), self.sums.shape[1] // 2
        new, old = (np.clip(np.rint(x[rows] / self.step_s).astype(np.int64), -reach, reach) for x in (delay_s, other_s))
        gain = self.sums[rows, reach + new] - self.sums[rows, reach + old]
        return float(gain.sum() / (np.sqrt(np.sum(gain**2)) + 1e-9))

    def coefficient(self, frames: Mask) -> Floats:
        """The correlation coefficient of these frames at each lag."""
        return np.asarray(self.sums[frames].sum(axis=0) / (np.sqrt(self.energy[frames].sum(axis=0).prod()) + 1e-9))


def shifted_rows(rows: Floats, steps: Ints) -> Floats:
    """result[..., i, j] = rows[i, j + steps[..., i]], and 0 beyond the ends."""
    result = np.zeros((*steps.shape, rows.shape[1]), dtype=np.float32)
    flat = result.reshape(steps.size, rows.shape[1])
    _shift_rows(np.ascontiguousarray(rows, dtype=np.float32), steps.astype(np.int64).ravel(), flat)
    return result


@kernel
def _shift_rows(rows: Floats, steps: Ints, result: Floats) -> None:
    for n in range(steps.size):
        source, into = rows[n % rows.shape[0], max(steps[n], 0) :], result[n, max(-steps[n], 0) :]
        for j in range(min(source.size, into.size)):
            into[j] = source[j]


def correlogram(samples: Samples) -> Correlogram:
    """The response is the gusts of the power plus those of its rate of change, in equal measure.

    The power alone trails the rotor's wind by the rotor's inertia. Its rate alone leads it, and drowns in
    noise where the coherence is low. The rate is a central difference, so it adds no lag of its own.
    """
    stride = samples.steps(_FINEST_S)
    step_s = stride * samples.step_s
    wind_ms, power_kw = (block_means(x, stride, samples.allowed) for x in (samples.wind_ms, samples.power_kw))
    change_kw = np.full(power_kw.size, np.nan)
    change_kw[1:-1] = power_kw[2:] - power_kw[:-2]
    length, reach = round(_FRAME_S / step_s), round(_REACH_S / step_s)
    spare = -power_kw.size % length
    wind, level, rate = mapped(lambda x: gusts(x, MEAN_S / step_s).astype(np.float32), (wind_ms, power_kw, change_kw))
    wind, response = np.pad(wind, (reach, reach + spare)), level + rate
    responses = np.pad(response, (0, spare)).reshape(-1, length)
    chosen = np.flatnonzero(responses.any(axis=1))
    chosen = chosen[:: max(-(-chosen.size // _MAX_FRAMES), 1)]
    winds = np.lib.stride_tricks.sliding_window_view(wind, length + 2 * reach)[chosen * length]
    responses = responses[chosen]

    size = fft.next_fast_len(winds.shape[1], real=True)
    sums = fft.irfft(fft.rfft(winds, size) * fft.rfft(responses, size).conj(), size)[:, 2 * reach :: -1]
    energy = np.column_stack([np.sum(winds[:, reach:-reach] ** 2, axis=1), np.sum(responses**2, axis=1)])
    middle = (chosen * length + length // 2) * stride
    return Correlogram(step_s, sums.copy(), middle, energy.astype(float), np.mean(sums**2, axis=1, dtype=float))
