"""Irregular 2D bin packing. Importing the package registers its Gymnasium environments.

The public names are listed in `__init__.pyi` and load on first use, which keeps start-up quick.
"""

import lazy_loader

from .envs.registration import register_environments
from .old_paths import serve_old_paths
from .packing.drawing.notebook import show_in_notebooks

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

serve_old_paths()
register_environments()
show_in_notebooks()
