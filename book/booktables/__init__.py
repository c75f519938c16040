"""The helpers of the book's chapters, which are installed with onlinefwer.

They format tables and set up a notebook. ``booktables.chances`` holds an estimator that
several chapters share. The procedures are all in onlinefwer.

A downloaded notebook must keep running, so what the notebooks use is promised like the
module: ``prepare``, ``show`` and ``chances.sharp_fwer``.
"""

from .notebook import prepare
from .tables import show

__all__ = ["prepare", "show"]
