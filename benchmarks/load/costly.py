"""A typed model about as costly as the limits allow."""

from urllib.parse import quote, urlencode

_GROUPS = range(1, 6)


def link() -> str:
    """Five groups that all infect each other, with delay, at a distance, and helped by company."""
    lines = ["R' = d3*D[R]", "ahead: " + ", ".join(f"S{k} = {k}" for k in _GROUPS)]
    for k in _GROUPS:
        force = " + ".join(f"I{j}/{1 + abs(j - k)}" for j in _GROUPS)
        lines += [
            f"S{k} -> E{k}: beta*S{k}*delayed(nearby({force}))*(1 + 5*tanh(I{k}))",
            f"E{k} -> I{k}: sigma*E{k}",
            f"I{k} -> R: gamma*I{k}",
            *(f"{name}{k}' = d2*D[{name}{k}]" for name in "SEI"),
        ]
    lines += ["beta = 0.3", "sigma = 4", "gamma = 0.5", "d2 = 1", "d3 = 5"]
    fields = {"v": 2, "model": "custom", "equations": "\n".join(lines)}
    return urlencode(fields | {"dispersal": "laplace", "delay": "lognormal"}, quote_via=quote)
