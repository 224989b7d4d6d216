"""Print the coefficients of src/special/normal.rs, with their largest relative errors."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 60


def fit_rational(
    target: Callable[[mp.mpf], mp.mpf], end: float, top: int, bottom: int
) -> tuple[list[float], list[float]]:
    """Least squares in relative error on [0, end], reweighted by the last denominator."""
    points = [end * mp.sin(mp.pi * (i + 0.5) / 400) ** 4 for i in range(200)]
    values = [target(x) for x in points]
    denominator = [mp.mpf(1)]
    for _ in range(8):
        rows, right = [], []
        for x, y in zip(points, values, strict=True):
            weight = 1 / (y * mp.polyval(denominator[::-1], x))
            rows.append(
                [weight * x**k for k in range(top + 1)]
                + [-weight * y * x**k for k in range(1, bottom + 1)]
            )
            right.append(weight * y)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(right))[0])
        numerator, denominator = solution[: top + 1], [mp.mpf(1), *solution[top + 1 :]]
    error = max(
        abs(mp.polyval(numerator[::-1], x) / mp.polyval(denominator[::-1], x) / y - 1)
        for x, y in zip(points, values, strict=True)
    )
    print(f"// largest relative error {mp.nstr(error, 2)}")
    return [float(c) for c in numerator], [float(c) for c in denominator]


def scaled_quantile(w: mp.mpf) -> mp.mpf:
    """The normal quantile of u over 2u - 1, as a function of w = -ln(4u(1 - u))."""
    centred = mp.sqrt(-mp.expm1(-w))
    return mp.sqrt(2) * mp.erfinv(centred) / centred


def scaled_tail(z: mp.mpf) -> mp.mpf:
    return mp.ncdf(-z) * mp.exp(z * z / 2)


if __name__ == "__main__":
    for name, function, end, degrees in (
        ("QUANTILE", scaled_quantile, 36.0, (12, 12)),
        ("TAIL", scaled_tail, 38.0, (8, 9)),
    ):
        fitted = fit_rational(function, end, *degrees)
        for part, coefficients in zip(("TOP", "BOTTOM"), fitted, strict=True):
            print(f"const {name}_{part}: [f64; {len(coefficients)}] = {coefficients};")
