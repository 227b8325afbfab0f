"""Where the frozen program starts. It undoes two of PyInstaller's settings."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import platformdirs

from epilever.main import main

# Qt finds its plugins without these, which would mislead a Qt program that is started to show a report.
for name in ("QT_PLUGIN_PATH", "QML2_IMPORT_PATH"):
    os.environ.pop(name, None)

# In a new folder at each start, matplotlib would read all the system's fonts again for each report.
with suppress(OSError):
    lasting = platformdirs.user_cache_path("epilever", appauthor=False) / "matplotlib"
    lasting.mkdir(parents=True, exist_ok=True)
    Path(os.environ["MPLCONFIGDIR"]).rmdir()
    os.environ["MPLCONFIGDIR"] = str(lasting)

sys.exit(main())
