import os

# Most of the suite's time is compilation of programs that run for microseconds.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_optimization_level=0 --xla_llvm_disable_expensive_passes=true"
)
os.environ.setdefault("MPLBACKEND", "Agg")

import jaxfem  # noqa: F401  (turns on double precision)
