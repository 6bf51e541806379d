"""Readers of users' files, generators of random communities, and data to try the package on."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
