"""Runs each benchmark in a process of its own, or those that are named."""

import pkgutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
runnable = [
    module.name
    for module in pkgutil.iter_modules([str(FOLDER)])
    if module.name != "__main__" and '"__main__"' in (FOLDER / f"{module.name}.py").read_text()
]
if unknown := set(sys.argv[1:]) - set(runnable):
    sys.exit(f"No benchmark is named {', '.join(unknown)}. Choose from: {', '.join(runnable)}.")
for name in sys.argv[1:] or runnable:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
