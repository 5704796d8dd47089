"""The Fourier series of one cycle, as the paper writes it (equations 3 and 5).

For samples s_1..s_N, x = (a_0, a_1..a_n, b_1..b_n), and i counts from 1.
"""

from math import cos, pi, sin

from surefoot._types import Sequence


def coefficient(samples: "Sequence[float]", index: int, harmonics: int) -> float:
    """Entry `index` of x."""
    count = len(samples)
    if index == 0:
        return sum(samples) / count
    wave, harmonic = (cos, index) if index <= harmonics else (sin, index - harmonics)
    step = 2 * pi * harmonic / count
    total = 0.0
    for i in range(count):
        total += samples[i] * wave((i + 1) * step)
    return 2 * total / count


def coefficients(samples: "Sequence[float]", harmonics: int) -> list[float]:
    return [coefficient(samples, index, harmonics) for index in range(2 * harmonics + 1)]


def reconstruct(x: "Sequence[float]", count: int) -> list[float]:
    """The cycle of `count` samples that has the coefficients x."""
    harmonics = len(x) // 2
    cosines = [cos(2 * pi * i / count) for i in range(count)]
    sines = [sin(2 * pi * i / count) for i in range(count)]
    cycle = []
    for i in range(1, count + 1):
        value = x[0]
        for j in range(1, harmonics + 1):
            turn = i * j % count
            value += x[j] * cosines[turn] + x[harmonics + j] * sines[turn]
        cycle.append(value)
    return cycle


def kernel(theta: "Sequence[float]", count: int) -> list[float]:
    """The weights k for which k . s = x . theta, so that one dot product does for all of x."""
    return reconstruct([theta[0] / count] + [2 * weight / count for weight in theta[1:]], count)
