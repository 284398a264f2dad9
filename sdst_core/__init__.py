"""Schedule flowshops with sequence-dependent setup times.

The names in ``__all__`` are the public API, with those of ``sdst_core.kernel``,
``sdst_core.experiments`` and ``sdst_core.testing``. Every other module is private.
"""

import lazy_loader

# The stub beside this file lists the names. They load on first use, so that `sdst --help` pays for
# neither numpy nor numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
