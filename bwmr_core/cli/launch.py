"""Start the BWMR dashboard. Other commands, each with its own --help: bwmr inspect, bwmr run,
bwmr screen, bwmr multivariable, bwmr mediation, bwmr region, bwmr search, bwmr simulate.
"""

import argparse
import os
import re
import runpy
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from bwmr_core.common import locations
from bwmr_core.common.errors import InputError, check_range
from bwmr_core.version import __version__

_USUAL_PORTS = range(8501, 8601)
# Each flag stands for an environment variable, and wins over it.
_ADDRESS, _BASE_PATH = "STREAMLIT_SERVER_ADDRESS", "STREAMLIT_SERVER_BASE_URL_PATH"
_ALLOWED_HOSTS = "STREAMLIT_SERVER_ALLOWED_HOSTS"
_VARIABLES = {
    "address": _ADDRESS,
    "base_path": _BASE_PATH,
    "max_upload_mb": "STREAMLIT_SERVER_MAX_UPLOAD_SIZE",
    "keep_minutes": locations.KEEP_MINUTES_VARIABLE,
    "no_history": locations.HISTORY_VARIABLE,
    "opengwas": locations.OPENGWAS_VARIABLE,
    "keep_mb": locations.KEEP_MB_VARIABLE,
}
_HOST_NAME = re.compile(r"\*|(\*\.)?[\w.-]+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:]*")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8501")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help="offer this folder's files")
    about = "keep no recent analyses on disk"
    parser.add_argument("--no-history", action="store_const", const="off", help=about)
    parser.add_argument("--version", action="version", version=f"bwmr {__version__}")
    add = parser.add_argument_group("hosting for others").add_argument
    add("--address", help="listen here, such as 0.0.0.0; default: this machine only")
    add("--allowed-host", action="append", metavar="NAME", help="a name that visitors will type")
    add("--base-path", metavar="PATH", help="serve under this sub-path")
    add("--max-upload-mb", type=int, metavar="N", help="the largest upload")
    about = "offer OpenGWAS's studies; by default, only when not hosting"
    add("--opengwas", choices=("on", "off"), nargs="?", const="on", help=about)
    add("--keep-minutes", type=float, metavar="N", help="how long a closed tab's work is kept")
    add("--keep-mb", type=float, metavar="N", help="the memory that such work may take in all")


def execute(arguments: argparse.Namespace) -> None:
    _set_variables(arguments)
    address = os.environ.get(_ADDRESS)
    host = locations.local_host(address)
    ports = _USUAL_PORTS if arguments.port is None else [arguments.port]
    _check_address(host)
    port = next((port for port in ports if not _is_listening(host, port)), None)
    if port is None:
        raise InputError(f"Port {ports[0]} is in use. Choose another with --port.")
    if not arguments.no_browser:
        url = locations.local_url(address, port, os.environ.get(_BASE_PATH, ""))
        threading.Thread(target=_open_when_ready, args=(host, port, url), daemon=True).start()

    app = str(locations.app_folder() / "app.py")
    sys.argv = ["streamlit", "run", app, f"--server.port={port}", "--server.headless=true"]
    runpy.run_module("streamlit", run_name="__main__")


def _set_variables(arguments: argparse.Namespace) -> None:
    for name, low, high in (
        ("port", 1, 65_535),
        ("max_upload_mb", 1, 1e6),
        ("keep_minutes", 0, 1e6),
        ("keep_mb", 0, 1e7),
    ):
        if (value := getattr(arguments, name)) is not None:
            check_range(f"--{name.replace('_', '-')}", value, low, high)
    if odd := [name for name in arguments.allowed_host or () if not _HOST_NAME.fullmatch(name)]:
        raise InputError(
            f"--allowed-host {odd[0]} is not a bare name. Give one such as teaching.example.org, "
            "with no https://, port or path."
        )
    if arguments.data_dir:
        if not arguments.data_dir.is_dir():
            raise InputError(f"{arguments.data_dir} is not a folder. Name a folder for --data-dir.")
        os.environ[locations.DATA_FOLDER_VARIABLE] = str(arguments.data_dir.resolve())
    for name, variable in _VARIABLES.items():
        if (value := getattr(arguments, name)) is not None:
            os.environ[variable] = str(value)
    named = arguments.allowed_host or os.environ.get(_ALLOWED_HOSTS, "").split()
    address = os.environ.get(_ADDRESS)
    if named or address:
        # A proxy often puts loopback in the Host header, and the host's own browser always does.
        own = (*locations.LOOPBACK_NAMES, locations.local_host(address))
        os.environ[_ALLOWED_HOSTS] = " ".join(dict.fromkeys((*named, *own)))
    if address in ("0.0.0.0", "::") and not named:
        print("Visitors will be refused until you add --allowed-host NAME.", file=sys.stderr)


def _check_address(host: str) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, 0), family=family).close()
    except OSError as error:
        raise InputError(
            f"{host} is not an address of this machine. Give one that is, or --address 0.0.0.0."
        ) from error


def _is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=0.2).close()
    except OSError:
        return False
    return True


def _open_when_ready(host: str, port: int, url: str) -> None:
    for _ in range(300):
        if _is_listening(host, port):
            webbrowser.open(url)
            return
        time.sleep(0.1)
