"""Where the bundled data are: beside this package, in a checkout, an install and a desktop bundle alike.

Importing `resources` by name would find any folder of that name in the working directory first.
"""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parents[1] / "resources"
