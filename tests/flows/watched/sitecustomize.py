"""On PYTHONPATH, this makes every Python process log each host that it names, and stops any but loopback."""

import os
import socket
import sys
from pathlib import Path

LOOPBACK = ("127.0.0.1", "::1", "localhost")


def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind"):
        if arguments[0].family not in (socket.AF_INET, socket.AF_INET6):
            return
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0].decode() if isinstance(arguments[0], bytes) else arguments[0]
    else:
        return
    with Path(os.environ["HOST_LOG"]).open("a", encoding="utf-8") as log:
        log.write(f"{os.getpid()},{event},{host}\n")
    if host not in LOOPBACK:
        raise PermissionError(f"{host} is not loopback")


sys.addaudithook(watch)
