"""The compiled part of surface cracks: Newman and Raju's formula, and a Runge-Kutta walk along each path.

The walk's variable is ln a + ln c, which still advances where one of the two points stands still. It hands
out the next stress intensities and takes back the growth rates, so that a law written in Python can drive it
as well as a compiled one. It is one file because Numba's cache notices changes file by file.

Where Y breaks or a compiled law changes its piece, a step keeps to the side on which it began, and is then
cut back to that place. So no step sees a jump.
"""

import math
from typing import Any

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.crack_growth._compile import compiled, inlined
from inspect_plan.crack_growth._path import LARGEST_SIZE

#: The state, the plates, the ln a at which Y breaks, the gains at which the law does; the axis and ascending
#: targets (k, n) on it; and the points (3, k, n) found there.
Walk = tuple[Array, Array, Array, Array, int, Array, Array]
#: The coefficients and exponents of `_law_pieces.Pieces`.
Law = tuple[Array, Array]

# A row of `plates`, as `SurfaceCrack.numbers` lays it out. Branches of Mk follow, as (ln v, w, ln up_to):
# those for membrane stress, then as many for bending.
_THICKNESS, _LOG_THICKNESS, _WIDTH, _MEMBRANE, _BENDING, _SURFACE_FACTOR, _LOG_SURFACE_DEPTH, _BRANCHES = (
    range(8)
)
# A row of `state`. A point is (time, ln a, ln c); there are seven slopes of it in a step.
POINT, _TRIAL, _SLOPES = 0, 3, 6
_STEP, _STAGE, _ATTEMPTS, _AIM, _BUDGET, _CAUTION, NEXT_TARGET, _SIZE_A, _SIZE_C = range(27, 36)
# For each of the two points, the law's piece, and the one above if it slides between them. Then whether a
# point has ceased to slide.
_PIECE, _PIECE_ABOVE, _SLID_OFF, _STATE_SIZE = 36, 38, 40, 41

_TOLERANCE, _ACCEPTED = 3e-7, 40.0  # the estimate that a step aims at, and the multiple that passes
_MOST_CAUTION = 1000.0
# A threshold makes the rate jump once for each class of a histogram. Among many small jumps the tolerance
# widens after a few steps, so that they are averaged over, not chased one by one.
_STEPS_AMONG_MANY_JUMPS = 25
# A slide along a jump that is not known would take endless steps. So a long walk zigzags at a least step.
_STEPS_OF_ANY_LENGTH, _ZIGZAG_STEP = 400, 2e-3
_CUT_STEPS, _CUT_STEPS_PER_LEVEL = 2000, 10  # beyond, the law is taken as it comes, so that every walk ends
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.15, 1e-11, 2.0
_SIDE_BY_SIDE = 8
_SLOWEST_RATE = 1e-100
_NUDGE = 1e-9  # past a break in Mk or in the law, in ln a or ln gain
_DIFFERENCE = 1e-6  # in ln a and ln c
_LOG_LARGEST = math.log(LARGEST_SIZE)

# Dormand and Prince (1980), orders 5 and 4, with Shampine's (1986) interpolant.
_A = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_BULGE = np.array(
    [-12715105075, 0, 87487479700, -10690763975, 701980252875, -1453857185, 69997945]
) / np.array([11282082432, 1, 32700410799, 1880347072, 199316789632, 822651844, 29380423])


@inlined
def _cosine(x: float) -> float:
    """cos √x up to a right angle, within 1e-12, by Taylor's series. It is much quicker than the library's."""
    x2 = x * x
    low = 1 - x / 2 + x2 * (1 / 24 - x / 720)
    high = 1 / 40320 - x / 3628800 + x2 * (1 / 479001600 - x / 87178291200 + x2 / 20922789888000)
    return low + x2 * x2 * high


@inlined
def _magnification(plates: Array, i: int, kind: int, z: float, chosen_at: float) -> float:
    """Mk at ln(z/B), by the branch that holds at `chosen_at`."""
    size = (plates.shape[1] - _BRANCHES) // 2
    column = _BRANCHES + kind * size
    while column + 3 < _BRANCHES + (kind + 1) * size and chosen_at > plates[i, column + 2]:
        column += 3
    log_v, w = plates[i, column], plates[i, column + 1]
    return 1.0 if log_v + w * chosen_at <= 0 else math.exp(log_v + w * z)


@inlined
def _factors(plates: Array, i: int, log_a: float, log_c: float, chosen_at: float) -> tuple[float, ...]:
    """Y at the deepest point and at the ends, then a and c.

    Whatever breaks with depth is continued from the side of ln a = `chosen_at`, so a step sees no kink.
    """
    a, c, log_thickness = math.exp(log_a), math.exp(log_c), plates[i, _LOG_THICKNESS]
    r = 1.0 if chosen_at > log_thickness else a / plates[i, _THICKNESS]
    shallow = log_a <= log_c + 1e-14
    q = a / c if shallow else c / a
    root = math.sqrt(q)
    if shallow:
        m1, m2 = 1.13 - 0.09 * q, -0.54 + 0.89 / (0.2 + q)
        m3 = 0.5 - 1 / (0.65 + q) + 14 * (1 - q) ** 24
        deep, ends = 1.0, (1.1 + 0.35 * r * r) * root
    else:
        m1, m2, m3 = root * (1 + 0.04 * q), 0.2 * q**4, -0.11 * q**4
        deep, ends = root, 1.1 + 0.35 * q * r * r
    angle_squared = math.pi**2 * min((c / plates[i, _WIDTH]) ** 2 * r, 0.495**2)
    shape = 1 + 1.464 * math.exp(-1.65 * abs(log_a - log_c))
    common = (m1 + r * r * (m2 + m3 * r * r)) / math.sqrt(shape * _cosine(angle_squared))

    welded, surface = plates.shape[1] > _BRANCHES, plates[i, _LOG_SURFACE_DEPTH]
    z, z_chosen = log_a - log_thickness, chosen_at - log_thickness
    z_ends, z_ends_chosen = z, z_chosen
    if chosen_at >= surface:
        z_ends = z_ends_chosen = surface - log_thickness
    stress_deep = stress_ends = plates[i, _MEMBRANE]
    if welded:
        stress_deep *= _magnification(plates, i, 0, z, z_chosen)
        stress_ends *= _magnification(plates, i, 0, z_ends, z_ends_chosen)
    if plates[i, _BENDING] != 0:
        q75 = root * math.sqrt(root)
        if shallow:
            h_ends = 1 - (0.34 + 0.11 * q) * r
            h_deep = 1 + r * (-1.22 - 0.12 * q + r * (0.55 + q75 * (-1.05 + 0.47 * q75)))
        else:
            h_ends = 1 + r * (-0.04 - 0.41 * q + r * (0.55 + q75 * (-1.93 + 1.38 * q75)))
            h_deep = 1 + r * (-2.11 + 0.77 * q + r * (0.55 + q75 * (-0.72 + 0.14 * q75)))
        if welded:
            h_deep *= _magnification(plates, i, 1, z, z_chosen)
            h_ends *= _magnification(plates, i, 1, z_ends, z_ends_chosen)
        stress_deep += plates[i, _BENDING] * h_deep
        stress_ends += plates[i, _BENDING] * h_ends
    return common * deep * stress_deep, common * ends * stress_ends * plates[i, _SURFACE_FACTOR], a, c


@compiled
def geometry_factors(plates: Array, log_a: Array, log_c: Array, y: Array) -> None:
    """Set `y` (2, k, n) to Y at the deepest point and at the ends, at sizes (k, n)."""
    for k in range(log_a.shape[0]):
        for i in range(log_a.shape[1]):
            y[0, k, i], y[1, k, i], _, _ = _factors(plates, i, log_a[k, i], log_c[k, i], log_a[k, i])


@inlined
def _gains_at(state: Array, plates: Array, i: int, log_a: float, log_c: float) -> tuple[float, ...]:
    """Y·√(πa) at both points, then a and c. Where Y is negative, the crack is pressed shut."""
    y_a, y_c, a, c = _factors(plates, i, log_a, log_c, state[i, POINT + 1] + _NUDGE)
    root = math.sqrt(math.pi * a)
    return 0.0 if y_a < 0 else y_a * root, 0.0 if y_c < 0 else y_c * root, a, c


@compiled
def _gains_aside(state: Array, plates: Array, i: int, log_a: float, log_c: float) -> tuple[float, ...]:
    """The same for all but the main loop, compiled once."""
    return _gains_at(state, plates, i, log_a, log_c)


@inlined
def _powers_in_step(state: Array, i: int, axis: int) -> tuple[float, float, float, float]:
    """The change along that axis within the step, as powers 1 to 4 of the share of the step."""
    step, bulge = state[i, _STEP], 0.0
    for stage in range(7):
        bulge += step * _BULGE[stage] * state[i, _SLOPES + 3 * stage + axis]
    rise = state[i, _TRIAL + axis] - state[i, POINT + axis]
    left, right = step * state[i, _SLOPES + axis], step * state[i, _SLOPES + 18 + axis]
    return left, 3 * rise - 2 * left - right + bulge, left + right - 2 * rise - 2 * bulge, bulge


@compiled
def _within(state: Array, i: int, axis: int, share: float) -> float:
    p1, p2, p3, p4 = _powers_in_step(state, i, axis)
    return float(state[i, POINT + axis] + share * (p1 + share * (p2 + share * (p3 + share * p4))))


@compiled
def _share_at(state: Array, i: int, axis: int, target: float) -> float:
    """The share of the step at which that axis reaches the target: Newton's method, kept in a bracket."""
    p1, p2, p3, p4 = _powers_in_step(state, i, axis)
    wanted, low, high = target - state[i, POINT + axis], 0.0, 1.0
    if wanted <= 0:
        return 0.0
    share = min(wanted / (p1 + p2 + p3 + p4), 1.0)
    for _ in range(50):
        miss = share * (p1 + share * (p2 + share * (p3 + share * p4))) - wanted
        low, high = (share, high) if miss < 0 else (low, share)
        change = miss / (p1 + share * (2 * p2 + share * (3 * p3 + share * 4 * p4)))
        if abs(change) < 1e-8:
            return float(share - change)
        share = share - change if low < share - change < high else (low + high) / 2
    return float(share)


@compiled
def _gains_within(state: Array, plates: Array, i: int, share: float) -> tuple[float, ...]:
    return _gains_aside(state, plates, i, _within(state, i, 1, share), _within(state, i, 2, share))


@compiled
def _share_at_gain(
    state: Array, plates: Array, i: int, point: int, level: float, high: float, first: float, last: float
) -> float:
    """Where that point's gain passes the level, on its way from `first` to `last` at the share `high`.

    By the Illinois rule. The miss is negative before the level, on whichever side that is.
    """
    low, sign, kept = 0.0, math.copysign(1 / level, last - level), 0
    before, beyond = (first - level) * sign, (last - level) * sign
    for _ in range(100):
        share = low + (high - low) * before / (before - beyond)
        miss = (_gains_within(state, plates, i, share)[point] - level) * sign
        if abs(miss) < 0.1 * _NUDGE:
            return share
        if miss < 0:
            low, before, beyond, kept = share, miss, beyond / 2 if kept > 0 else beyond, 1
        else:
            high, beyond, before, kept = share, miss, before / 2 if kept < 0 else before, -1
    return high


@compiled
def _share_in_pieces(state: Array, plates: Array, levels: Array, i: int, whole: float) -> float:
    """The share of the step at which a point has just left its piece of the law; or else `whole`."""
    first, middle = _gains_within(state, plates, i, 0.0), _gains_within(state, plates, i, whole / 2)
    last, share = _gains_within(state, plates, i, whole), whole
    for point in range(2):
        piece, above = int(state[i, _PIECE + point]), int(state[i, _PIECE_ABOVE + point])
        lowest = levels[i, piece - 1] * (1 - _NUDGE) if piece else -math.inf
        highest = levels[i, above] * (1 + _NUDGE) if above < levels.shape[1] else math.inf
        end, gain = whole, last[point]
        # A gain may leave its piece and return. A parabola tells where it turns.
        bend = first[point] - 2 * middle[point] + last[point]
        turn = 0.5 + (first[point] - last[point]) / (4 * bend)
        if 0 < turn < 1:
            extreme = _gains_within(state, plates, i, turn * whole)[point]
            if extreme < lowest or extreme > highest:
                end, gain = turn * whole, extreme
        if not lowest < first[point] < highest:
            return 0.0
        if gain < lowest or gain > highest:
            level = lowest if gain < lowest else highest
            share = min(share, _share_at_gain(state, plates, i, point, level, end, first[point], gain))
    return share


@compiled
def _finish(state: Array, i: int, axis: int, found: Array, time: float, size_change: float) -> None:
    """Answer the open targets of a crack that has stopped (size_change 0), exploded (inf) or is undefined."""
    for k in range(int(state[i, NEXT_TARGET]), found.shape[1]):
        found[0, k, i] = time
        for other in (1, 2):
            change = size_change if axis == 0 or math.isnan(size_change) else 0.0
            found[other, k, i] = state[i, POINT + other] + change
    state[i, NEXT_TARGET] = found.shape[1]


@inlined
def _most_cut_steps(levels: Array) -> int:
    return int(_CUT_STEPS + _CUT_STEPS_PER_LEVEL * levels.shape[1])


@inlined
def _smooth_share(walk: Walk, i: int) -> float:
    """The share of the step up to the first break in Y or in the law; 1 if there is none."""
    state, plates, breaks, levels, _, _, _ = walk
    stop = math.inf
    for k in range(breaks.shape[1]):
        if state[i, POINT + 1] + _NUDGE < breaks[i, k] < min(state[i, _TRIAL + 1], stop):
            stop = breaks[i, k]
    share = 1.0 if stop == math.inf else min(_share_at(state, i, 1, stop), 1 - 1e-15)
    if levels.shape[1] and state[i, _ATTEMPTS] < _most_cut_steps(levels):
        return _share_in_pieces(state, plates, levels, i, share)
    return share


@compiled
def _end_step(walk: Walk, i: int) -> None:
    """Judge the step; if it is good, answer the targets in it and move on."""
    state, _, _, levels, axis, targets, found = walk
    step, error = state[i, _STEP], 0.0
    for own in range(2):
        part = 0.0
        for stage in range(7):
            part += _ERROR[stage] * state[i, _SLOPES + 3 * stage + own]
        error += (step * part / (state[i, _TRIAL] if own == 0 else 1.0)) ** 2
    state[i, _ATTEMPTS] += 1
    allowed = state[i, _AIM] * max(state[i, _ATTEMPTS] / state[i, _BUDGET], 1.0) ** 4
    long = state[i, _ATTEMPTS] > (_most_cut_steps(levels) if levels.shape[1] else _STEPS_OF_ANY_LENGTH)
    least = _ZIGZAG_STEP if long else _SHORTEST_STEP
    if (state[i, POINT + 1] > state[i, POINT + 2]) != (state[i, _TRIAL + 1] > state[i, _TRIAL + 2]):
        state[i, _CAUTION] = _MOST_CAUTION  # the formulas for a/c below and above 1 do not quite meet
    error = math.sqrt(error) / allowed * (1 + state[i, _CAUTION])
    # Steps aim far below the error that is accepted, so a smooth path has none rejected and its life is
    # smooth in every input. A rejection means a jump, whose error the estimate understates.
    state[i, _STAGE], state[i, _CAUTION] = (
        1,
        0.8 * state[i, _CAUTION] if error <= _ACCEPTED else _MOST_CAUTION,
    )
    next_step = min(max(step * max((error + 0.12) ** -0.2, 0.1), least), _LONGEST_STEP)
    if error <= _ACCEPTED or step <= least:
        share = _smooth_share(walk, i)
        end = _within(state, i, axis, share) if share < 1 else state[i, _TRIAL + axis]
        k = int(state[i, NEXT_TARGET])
        while k < len(targets) and targets[k, i] <= end + (1e-13 if axis else 0.0):
            reached = _share_at(state, i, axis, min(targets[k, i], end))
            for own in range(3):
                found[own, k, i] = _within(state, i, own, reached)
            k += 1
        state[i, NEXT_TARGET] = k
        for own in range(3):
            if share < 1:
                state[i, _TRIAL + own] = _within(state, i, own, share)
            state[i, POINT + own] = state[i, _TRIAL + own]
            state[i, _SLOPES + own] = state[i, _SLOPES + 18 + own]
        # Start afresh, so that it does not matter in which step the break fell.
        if share < 1 or state[i, _SLID_OFF]:
            state[i, _STAGE], next_step = 0, _FIRST_STEP
        if max(state[i, POINT + 1], state[i, POINT + 2]) > _LOG_LARGEST:
            _finish(state, i, axis, found, state[i, POINT], math.inf)
    state[i, _STEP] = next_step


@inlined
def _advance(walk: Walk, i: int, rate_a: float, rate_c: float) -> None:
    """Take the growth rates at the trial point, and set the next one."""
    state, _, _, _, axis, _, found = walk
    stage = int(state[i, _STAGE])
    rate_a, rate_c = rate_a / state[i, _SIZE_A], rate_c / state[i, _SIZE_C]
    total = rate_a + rate_c
    if not _SLOWEST_RATE < total < math.inf:
        if stage == 0 or state[i, _STEP] < _SHORTEST_STEP:
            stopped, exploded = total <= _SLOWEST_RATE, total == math.inf
            time = math.inf if stopped else state[i, POINT] if exploded else math.nan
            _finish(state, i, axis, found, time, 0.0 if stopped else total)
            return
        state[i, _STEP] *= 0.3
        state[i, _STAGE] = 1
    else:
        state[i, _SLOPES + 3 * stage] = 1 / total
        state[i, _SLOPES + 3 * stage + 1] = rate_a / total
        state[i, _SLOPES + 3 * stage + 2] = rate_c / total
        state[i, _STAGE] = stage + 1
        if stage == 6:
            _end_step(walk, i)
    stage = int(state[i, _STAGE])
    time = log_a = log_c = 0.0
    for earlier in range(stage):
        weight = _A[stage - 1, earlier]
        time += weight * state[i, _SLOPES + 3 * earlier]
        log_a += weight * state[i, _SLOPES + 3 * earlier + 1]
        log_c += weight * state[i, _SLOPES + 3 * earlier + 2]
    state[i, _TRIAL] = state[i, POINT] + state[i, _STEP] * time
    state[i, _TRIAL + 1] = state[i, POINT + 1] + state[i, _STEP] * log_a
    state[i, _TRIAL + 2] = state[i, POINT + 2] + state[i, _STEP] * log_c


def start_walk(log_a: Array, log_c: Array, jumps: bool, many: bool) -> Array:
    """The state of walks from those sizes. With `jumps`, the rate jumps or kinks at places not known."""
    state = np.zeros((len(log_a), _STATE_SIZE))
    for point in (POINT, _TRIAL):
        state[:, point + 1], state[:, point + 2] = log_a, log_c
    state[:, _STEP], state[:, _AIM] = _FIRST_STEP, _TOLERANCE / (100 if jumps else 1)
    state[:, _BUDGET] = _STEPS_AMONG_MANY_JUMPS if many else np.inf
    return state


@compiled
def walk_one_stage(walk: Walk, rows: Any, rates: Array, gains: Array, first: bool) -> int:
    """Take the `rates` (2, rows) at the last gains, unless this is the `first` call; set the next `gains`.

    Returns the number of walks that have targets left.
    """
    state, plates, _, _, _, targets, _ = walk
    for j in range(0 if first else len(rows)):
        if state[rows[j], NEXT_TARGET] < len(targets):
            _advance(walk, rows[j], rates[0, j], rates[1, j])
    still_open = 0
    for j in range(len(rows)):
        i = rows[j]
        if state[i, NEXT_TARGET] < len(targets):
            trial = _gains_at(state, plates, i, state[i, _TRIAL + 1], state[i, _TRIAL + 2])
            gains[0, j], gains[1, j], state[i, _SIZE_A], state[i, _SIZE_C] = trial
            still_open += 1
    return still_open


@inlined
def _rate(law: Law, i: int, piece: int, gain: float) -> float:
    coefficients, exponents = law
    rate = 0.0 * gain
    for stage in range(exponents.shape[1]):
        coefficient, m = coefficients[i, piece, stage], exponents[i, stage]
        if coefficient != 0:
            rate += coefficient * (gain * gain * gain if m == 3 else gain**m)
    return rate


@compiled
def _piece_at(levels: Array, i: int, gain: float) -> int:
    low, high = 0, levels.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if gain > levels[i, middle] else (low, middle)
    return low


@compiled
def _holding_rate(state: Array, plates: Array, i: int, point: int, gain: float, other_rate: float) -> float:
    """The rate at which a point keeps its gain while the other grows; inf if its own growth raises it."""
    log_a, log_c = state[i, _TRIAL + 1], state[i, _TRIAL + 2]
    by_a = (_gains_aside(state, plates, i, log_a + _DIFFERENCE, log_c)[point] - gain) / state[i, _SIZE_A]
    by_c = (_gains_aside(state, plates, i, log_a, log_c + _DIFFERENCE)[point] - gain) / state[i, _SIZE_C]
    own, other = (by_c, by_a) if point else (by_a, by_c)
    return -other_rate * other / own if own < 0 else math.inf


@compiled
def _choose_pieces(walk: Walk, law: Law, i: int, gains: tuple[float, float]) -> None:
    """Each point takes the piece that its gain is in, unless it slides along a jump.

    It does so if above the jump its own growth takes the gain down, and below it the other point's growth
    takes it up. Two gains cannot both stay, so one point slides at most: the one that did, if it still can.
    """
    state, plates, _, levels, _, _, _ = walk
    first = int(state[i, _PIECE + 1] != state[i, _PIECE_ABOVE + 1])
    for point in range(2):
        state[i, _PIECE + point] = state[i, _PIECE_ABOVE + point] = _piece_at(levels, i, gains[point])
    for point in (first, 1 - first):
        gain = gains[point]
        below = _piece_at(levels, i, gain * (1 - 3 * _NUDGE))
        above = _piece_at(levels, i, gain * (1 + 3 * _NUDGE))
        if below < above:
            other = _rate(law, i, int(state[i, _PIECE + 1 - point]), gains[1 - point])
            holding = _holding_rate(state, plates, i, point, gain, other)
            if _rate(law, i, below, gain) < holding < _rate(law, i, above, gain):
                state[i, _PIECE + point], state[i, _PIECE_ABOVE + point] = below, above
                return


@inlined
def _rates_in_pieces(walk: Walk, law: Law, i: int, gains: tuple[float, float]) -> tuple[float, float]:
    """The rates at both points. One that slides grows just so fast that its gain stays (Filippov's rule)."""
    state, plates, _, levels, _, _, _ = walk
    if state[i, _STAGE] == 0 or state[i, _ATTEMPTS] >= _most_cut_steps(levels):
        _choose_pieces(walk, law, i, gains)
    state[i, _SLID_OFF] = 0
    rates = (
        _rate(law, i, int(state[i, _PIECE]), gains[0]),
        _rate(law, i, int(state[i, _PIECE + 1]), gains[1]),
    )
    for point in range(2):
        if state[i, _PIECE + point] != state[i, _PIECE_ABOVE + point]:
            above = _rate(law, i, int(state[i, _PIECE_ABOVE + point]), gains[point])
            rate = _holding_rate(state, plates, i, point, gains[point], rates[1 - point])
            if not rates[point] < rate < above:
                state[i, _SLID_OFF], state[i, _CAUTION] = 1, _MOST_CAUTION
                rate = above if rate >= above else rates[point]
            return (rates[0], rate) if point else (rate, rates[1])
    return rates


@compiled
def walk_pieces(walk: Walk, rows: Any, rates: Array, gains: Array, law: Law) -> None:
    """Walk to the end, at the rates of `_law_pieces.Pieces`. A few go side by side, to keep the core busy."""
    for start in range(0, len(rows), _SIDE_BY_SIDE):
        # With a literal False in place of the count, Numba would compile the stage twice.
        group, stages = rows[start : start + _SIDE_BY_SIDE], 0
        while walk_one_stage(walk, group, rates, gains, stages == 0):
            stages += 1
            for j, i in enumerate(group):
                if law[0].shape[1] > 1:
                    both = gains[0, j], gains[1, j]
                    rates[0, j], rates[1, j] = _rates_in_pieces(walk, law, i, both)
                else:
                    for point in range(2):
                        rates[point, j] = _rate(law, i, 0, gains[point, j])
