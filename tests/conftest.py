import os
from importlib.metadata import version

# Most of the suite's time is compilation of programs that run for microseconds.
_QUICK = ["--xla_backend_optimization_level=0", "--xla_llvm_disable_expensive_passes=true"]
if version("jaxlib").startswith("0.10."):  # XLA aborts on a flag that it no longer knows
    _QUICK.append("--xla_cpu_use_fusion_emitters=false")
os.environ["XLA_FLAGS"] = " ".join(_QUICK)
os.environ.setdefault("MPLBACKEND", "Agg")

import jaxfem  # noqa: E402, F401  (turns on double precision)
