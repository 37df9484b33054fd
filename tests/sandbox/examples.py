"""The manual's example clients, which are no package."""

import importlib
import sys
from pathlib import Path
from unittest.mock import patch

with patch.object(sys, "path", [str(Path(__file__).parents[2] / "docs" / "examples"), *sys.path]):
    Client = importlib.import_module("client").Client
    QueueClient = importlib.import_module("queue_client").QueueClient
    certify = importlib.import_module("certify")
