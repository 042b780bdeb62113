"""Prints nested-rules.json: the Gauss-Patterson and Genz-Keister rules. Needs mpmath.

Each rule adds to the one before it the roots of the even polynomial that gives the highest precision.
The equations are too ill-conditioned for doubles. Only nodes at or above zero are listed, in the order
in which they join. Polynomials are lists of coefficients in t = x^2, lowest first.
"""
import json

from mpmath import cos, fac2, fdot, findroot, lu_solve, matrix, mp, mpf, pi, polyval, sqrt

mp.dps = 300


def added_squares(squares, count, moments, reach):
    product = [mpf(1)]
    for t in squares:
        product = [a - t * b for a, b in zip([0] + product, product + [0])]
    mixed = [fdot(product, moments[k:]) for k in range(2 * count)]
    hankel = matrix([mixed[k : k + count] for k in range(count)])
    falling = [1] + list(lu_solve(hankel, [-value for value in mixed[count:]]))[::-1]
    value = lambda t: polyval(falling, t)
    grid = [(reach * cos(pi * k / 4000)) ** 2 for k in range(2000, -1, -1)]
    signs = [value(t) > 0 for t in grid]
    brackets = [(grid[k], grid[k + 1]) for k in range(2000) if signs[k] != signs[k + 1]]
    assert len(brackets) == count
    return [findroot(value, bracket, solver="anderson", tol=1e-280, maxsteps=200) for bracket in brackets]


def weights(squares, moments):
    size = len(squares)
    pairs = lu_solve(matrix([[t**k for t in squares] for k in range(size)]), moments[:size])
    return [float(pairs[j] / (2 if j else 1)) for j in range(size)]


def family(added_pairs, moment, reach):
    moments = [moment(k) for k in range(300)]
    squares = [mpf(0)]
    rules = [{"precision": 1, "weights": [1]}]
    for count in added_pairs:
        precision = 2 * len(squares) - 1 + 4 * count
        squares += added_squares(squares, count, moments, reach)
        rules.append({"precision": precision, "weights": weights(squares, moments)})
    return {"nodes": [float(sqrt(t)) for t in squares], "rules": rules}


patterson = family([1, 2, 4, 8, 16, 32, 64], lambda k: 1 / mpf(2 * k + 1), 1)
genz_keister = family([1, 3, 5, 8], lambda k: fac2(2 * k - 1), 10)
print(json.dumps({"patterson": patterson, "genzKeister": genz_keister}))
