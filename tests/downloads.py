"""Where the Makefile keeps the systems that it builds for tests. The folder may be deleted."""

import os
from pathlib import Path

DOWNLOADS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pso-sweep-tests")
