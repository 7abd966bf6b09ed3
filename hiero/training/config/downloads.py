"""Finding the data files that a config names: in a folder, or by a checked download."""

import os
import re
import sys
from pathlib import Path

from hiero.base.errors import HieroError, log
from hiero.training.config.schema import Download

_ENDINGS = ("", ".gz", ".bz2", ".xz")


def _fetch(download: Download) -> str:
    import pooch
    import requests

    pooch.get_logger().setLevel("ERROR")
    if not re.fullmatch("[0-9a-fA-F]{64}", download.sha256 or ""):
        raise HieroError(f"the sha256 of {download.name} must be 64 hexadecimal digits")
    folder = Path(pooch.os_cache("hiero-mt"), "downloads", f"{download.sha256}")
    name = Path(download.name or "").name
    if not (folder / name).exists():
        log.info("downloading %s", download.url)
    try:
        checksum = f"sha256:{download.sha256}"
        return str(
            pooch.retrieve(download.url, checksum, name, folder, progressbar=sys.stderr.isatty())
        )
    except requests.RequestException as error:
        cause = f"cannot download {download.url} ({type(error).__name__})"
    except ValueError as error:
        cause = f"{download.url} is not the expected file ({str(error).partition('. ')[0]})"
    raise HieroError(f"{cause}; try again, or point --data-dir at a folder with {download.name}")


def locate(name: str, folder: Path, download: Download | None) -> str:
    """A file may be compressed without its name in the config saying so."""
    if name == "-":
        return name
    path = folder / os.path.expanduser(name)
    for ending in _ENDINGS:
        if os.path.exists(f"{path}{ending}"):
            return f"{path}{ending}"
    return str(path) if download is None else _fetch(download)
