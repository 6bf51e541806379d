"""How work is run: compiled kernels, seeded random streams, threads and clusters."""

from structstab._compute.compiling import OPTIONS, Floats, Indices, kernel, routine
from structstab._compute.parallel import (
    cluster,
    lost_cluster,
    map_tasks,
    one_blas_thread,
    worker_count,
)
from structstab._compute.seeds import Seed, below, bit_source, resolve_seed, stream
