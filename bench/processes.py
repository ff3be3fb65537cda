"""Measurements that need an interpreter of their own."""

import subprocess
import sys

PYTHON = [sys.executable, "-P"]  # the working directory must not shadow the installed package


def output(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout.decode()


def peak_bytes(script):
    """The most memory that the whole process held. The script's assertions are its check."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return 1024 * int(output(*PYTHON, "-c", f"import cnecc, numpy as np\n{script}\n{report}"))
