"""Structural stability of ecological communities.

``import structstab as ss`` is enough. The names in ``__init__.pyi`` load on first use.
"""

import pkgutil

import lazy_loader

# In a checkout, this folder shadows the installed package, which alone holds the subpackages.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
