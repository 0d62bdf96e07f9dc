"""Windows Python 3.12 under Wine, for `make test-windows`. It needs wine and micromamba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

TEMP = "José 天"  # cp1252 has the first word, and not the second


class Wine:
    def __init__(self, prefix, source):
        self.drive = prefix / "drive_c"
        # Not on Z:, where Windows would find the /proc of Linux.
        self.folder, self.temp = self.drive / "Étude 天", self.drive / TEMP
        self.python = self.drive / "env" / "Scripts" / "python.exe"
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")} | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # Wine's own C library lacks parts
            "LC_ALL": "C.UTF-8",
            "PYTHONPATH": f"Z:{source}",
            "PYTHONPYCACHEPREFIX": r"C:\cache\python",
            "TCL_LIBRARY": r"C:\python\Library\lib\tcl8.6",  # micromamba wrote a path of Linux
            "NUMBA_CACHE_DIR": r"C:\cache\numba",
            "SPINEWALL_CACHE": r"C:\cache\motions",
        }

    def start(self, *words, cwd=None):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            ["wine", *map(str, words)],
            cwd=cwd or self.folder,
            env=self._environment,
            encoding="cp1252",
            errors="replace",
            **pipes,
        )

    def run(self, *words, status=0, cwd=None):
        process = self.start(*words, cwd=cwd)
        out, err = process.communicate()
        assert process.returncode == status, out + err
        return out, err

    def spinewall(self, *words, status=0):
        program = "from spinewall.cli import main; main()"
        return self.run(self.python, "-c", program, *words, status=status)

    def install(self, root):
        base, packages = self.drive / "python", self.drive / "env" / "Lib" / "site-packages"
        if not self.python.exists():
            (self.drive / "cache").mkdir(parents=True, exist_ok=True)
            self.run("wineboot", "--init", cwd=self.drive)
            create = ["micromamba", "create", "-qy", "--override-channels", "-c", "conda-forge"]
            subprocess.run([*create, "-p", base, "--platform=win-64", "python=3.12"], check=True)
            shutil.rmtree(base / "lib", ignore_errors=True)  # Wine would mistake it for Lib
            (base / "DLLs" / "_wmi.pyd").unlink()  # it fails under Wine, and Python does without
            self.run(base / "python.exe", "-m", "venv", "--without-pip", r"C:\env", cwd=self.drive)
        install = [sys.executable, "-m", "uv", "pip", "install", "-q", "--target", packages]
        platform = ["--python-platform=windows", "--python-version=3.12"]
        # Later releases of pydantic need a function that Wine 8 lacks.
        wanted = ["-r", root / "pyproject.toml", "pydantic==2.7.0"]
        subprocess.run([*install, *platform, *wanted], check=True)
        for name in ("TEMP", "TMP"):  # Wine takes these from its registry
            value = ("/v", name, "/d", f"C:\\{TEMP}", "/f")
            self.run("reg", "add", r"HKCU\Environment", *value, cwd=self.drive)


@pytest.fixture(scope="session")
def wine(root):
    """The installation is kept for the next time. The examples are copied anew."""
    if missing := [name for name in ("wine", "micromamba") if not shutil.which(name)]:
        pytest.fail(f"Install {' and '.join(missing)} to run these tests.")
    prefix = Path(os.environ.get("SPINEWALL_TEST_WINE") or Path(sys.prefix) / "wine")
    wine = Wine(prefix, root / "src")
    wine.install(root)
    for folder in (wine.folder, wine.temp):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    wine.spinewall("init", ".")
    return wine
