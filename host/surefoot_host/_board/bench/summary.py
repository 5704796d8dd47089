"""From a board's raw figures to the result, and to the table that the command prints."""

from typing import Any

_FEWEST_STRIDES = 5
_FULL_SHARE = 0.98


def finished(raw: dict[str, Any], emulated: bool) -> dict[str, Any]:
    figures = dict(raw)
    collecting_share = figures.pop("collecting_share")
    stages = [
        {
            "name": name,
            "cpu_share": per_s * call_us / 1e6,
            "us_per_call": call_us,
            "bytes_per_call": call_bytes,
        }
        for name, per_s, call_us, call_bytes in figures.pop("stages")
    ]
    stages.sort(key=lambda stage: -stage["cpu_share"])
    rest = figures["cpu_share"] - collecting_share - sum(stage["cpu_share"] for stage in stages)
    for name, share in (("collecting garbage", collecting_share), ("loop and link", max(rest, 0.0))):
        stages.append({"name": name, "cpu_share": share, "us_per_call": None, "bytes_per_call": None})
    keeps_up, verdict = _verdict(figures)
    return {
        "emulated": emulated,
        "keeps_up": keeps_up,
        "verdict": verdict,
        "slope_speedup": figures["textbook_slope_us"] / figures["slope_us"],
        "coefficients_speedup": figures["textbook_coefficients_us"] / figures["coefficients_us"],
        **figures,
        "stages": stages,
    }


def _verdict(figures: dict[str, Any]) -> tuple[bool | None, str]:
    for failed, sign in (
        (figures["missed_samples"], f"{figures['missed_samples']} samples were missed"),
        (figures["lost_lines"], f"{figures['lost_lines']} lines were not sent or logged"),
        (figures["cpu_share"] > _FULL_SHARE, "the processor never rests"),  # an ADC is then read too seldom
    ):
        if failed:
            return False, (
                f"It does not keep up: {sign}. Fit fewer sections, wire fewer sensors, or use a faster board."
            )
    if figures["faults"] or not figures["sensors"]:
        names = ", ".join(figures["faults"]) or "no sensor answered"
        return None, f"Not known whether it keeps up, because of faults ({names}). Run `surefoot doctor`."
    if figures["strides"] < _FEWEST_STRIDES:
        return None, (
            f"Not known whether it keeps up: {figures['strides']} strides were seen, and their work is the "
            "heaviest. Walk while it measures."
        )
    return True, f"It keeps up, with {1 - figures['cpu_share']:.0%} of the processor to spare."


def table(figures: dict[str, Any]) -> str:
    where = " (emulated, with a simulated wearer; flash-cache misses are not modelled)" * figures["emulated"]
    sensors, fitted = (", ".join(figures[key]) or "none" for key in ("sensors", "sections"))
    lines = [
        figures["verdict"],
        "",
        f"{figures['runtime']}{where}",
        f"{figures['seconds']:.0f} s and {figures['strides']} strides; sensors: {sensors}; fitted: {fitted}",
        "",
        f"processor       {figures['cpu_share']:.1%}",
        f"worst tick      {figures['worst_tick_ms']:.1f} ms late, on ticks of {figures['tick_ms']:g} ms",
        f"missed samples  {figures['missed_samples']}",
        f"memory          {figures['ram_kb']:.0f} kB",
        "",
        f"{'stage':<20}{'processor':>10}{'us a call':>11}{'bytes a call':>14}",
    ]
    for stage in figures["stages"]:
        timed = stage["us_per_call"] is not None
        cost = f"{stage['us_per_call']:>11.0f}{stage['bytes_per_call']:>14.0f}" if timed else ""
        lines.append(f"{stage['name']:<20}{stage['cpu_share']:>10.1%}{cost}")
    lines += ["", f"{'':<20}{'textbook':>10}{figures['back_end']:>14}"]
    for name, key in (("slope of a stride", "slope"), ("17 coefficients", "coefficients")):
        textbook_ms, own_ms = figures[f"textbook_{key}_us"] / 1000, figures[f"{key}_us"] / 1000
        lines.append(f"{name:<20}{textbook_ms:>7.1f} ms{own_ms:>11.3f} ms{figures[f'{key}_speedup']:>7.0f}x")
    if figures["angle_step_us"] is not None:
        lines.append(f"{'one angle step':<30}{figures['angle_step_us'] / 1000:>11.3f} ms")
    return "\n".join(lines)
