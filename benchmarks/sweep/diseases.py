"""Rates of the size that real diseases have, and typed models beyond the library's.

The ranges are rough textbook magnitudes, meant to stress the solvers and not to be cited.
"""

from typing import Any, NamedTuple

import numpy as np

_Range = tuple[float, float]


class Disease(NamedTuple):
    """Periods and lifespans are in days."""

    r0: _Range
    latent: _Range
    infectious: _Range
    lifespan: _Range = (15_000, 30_000)


DISEASES = {
    "influenza": Disease((1.2, 2.5), (1, 3), (2, 6)),
    "measles": Disease((10, 20), (8, 13), (5, 9)),
    "smallpox": Disease((3, 7), (10, 15), (10, 20)),
    "ebola": Disease((1.3, 2.5), (6, 12), (5, 12)),
    "tuberculosis": Disease((1.5, 5), (300, 1500), (300, 1000)),
    "fox rabies": Disease((1.3, 4), (15, 40), (3, 7), (500, 1000)),
}

_SEIR_WITH_BIRTHS = """
S' = d1*D[S] + Lambda - beta*S*I - mu*S
E' = d2*D[E] + beta*S*I - (sigma + mu)*E
I' = d2*D[I] + sigma*E - (gamma + mu)*I
R' = d3*D[R] + gamma*I - mu*R
ahead: S = Lambda/mu
""" + "\n".join(
    f"{name} = 1" for name in ("Lambda", "mu", "beta", "sigma", "gamma", "d1", "d2", "d3")
)

TYPED = {
    "waning immunity": """
        S' = d*D[S]
        I' = d*D[I]
        R' = d*D[R]
        S -> I: beta*S*I/(S + I + R)
        I -> R: gamma*I
        R -> S: omega*R
        ahead: S = 1000
        beta = 1
        gamma = 0.25
        omega = 0.05
        d = 1""",
    "asymptomatic carriers": """
        S' = -force*S
        E' = d*D[E] + force*S - sigma*E
        A' = d*D[A] + (1 - p)*sigma*E - gamma*A
        I' = dI*D[I] + p*sigma*E - gamma*I
        force = beta*(I + q*nearby(A, w))
        ahead: S = 1
        beta = 2
        sigma = 0.5
        gamma = 0.3
        p = 0.5 in [0.1, 0.9]
        q = 0.5
        w = 0.5
        d = 1
        dI = 0.1""",
    "host and vector": """
        S' = dH*D[S] - b*S*V
        I' = dH*D[I] + b*S*V - gamma*I
        U' = dV*D[U] + mu*(M - U) - a*U*I
        V' = dV*D[V] + a*exp(-mu*tau)*delayed(U*I) - mu*V
        ahead: S = 1, U = M
        a = 0.4
        b = 0.4
        M = 5
        mu = 0.15
        gamma = 0.1
        dH = 1
        dV = 0.1""",
    "blowflies": """
        u' = d*D[u] + p*nearby(delayed(u*exp(-u)), w) - delta*u
        p = 3
        delta = 0.5
        w = 0.5
        d = 1""",
    "competition": """
        u' = d*D[u] + u*(1 - u - a*v)
        v' = D[v] + r*v*(1 - v - b*u)
        ahead: v = 1
        a = 0.6 in [0.2, 0.95]
        b = 3 in [1.2, 9]
        r = 1
        d = 0.5""",
}


def rates_of(disease: Disease, random: np.random.Generator) -> dict[str, Any]:
    """The `endemic` model or an SEIR with births, for a thousand to ten million hosts."""
    r0, latent, infectious, lifespan = (float(random.uniform(*ends)) for ends in disease)
    hosts, mu, gamma = 10 ** random.uniform(3, 7), 1 / lifespan, 1 / infectious
    moving = 10 ** random.uniform(-1, 1) * gamma
    others = moving * float(random.choice([0, 0.1, 1, 3]))
    rates = {"Lambda": mu * hosts, "mu": mu, "gamma": gamma, "beta": r0 * (gamma + mu) / hosts}
    rates |= {"d1": others, "d2": moving, "d3": others}
    if random.random() < 0.5:
        typed = {"model": "custom", "equations": _SEIR_WITH_BIRTHS}
        return typed | {"parameters": rates | {"sigma": 1 / latent}}
    delay = {"tau": float(random.choice([latent, 1.0]))}
    return {"model": "endemic", "parameters": rates | {"alpha": 0}, "delay": delay}
