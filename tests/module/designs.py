"""Every procedure that the module exports, so that no test has a list to keep by hand."""

import onlinefwer as of

EXPORTS = [getattr(of, name) for name in of.__all__]
KINDS = [
    kind
    for kind in EXPORTS
    if isinstance(kind, type) and issubclass(kind, of.Procedure) and kind is not of.Procedure
]
DEFAULTS = [kind() for kind in KINDS]
WITHOUT_INTERIM = [design for design in DEFAULTS if not design._uses_interim]


def streak(w):
    return (1 - w[..., -1]) ** 2 / 4 if w.shape[-1] else 1 / 16


STREAK = of.GeometricSpending(fraction=streak)  # a reader's own rule
