"""The integrator, and the saturating dynamics that two models share."""

from structstab.assembly._dynamics.community import Community, community_of
from structstab.assembly._dynamics.integrator import (
    ATOL,
    FAILED,
    NO_TRACE,
    SETTLED,
    TIME_UP,
    evaluate,
    integrate,
    rates,
    rates_of,
    solver_failure,
)
from structstab.assembly._dynamics.saturating import (
    COMPETITOR,
    FLOOR,
    LINEAR,
    POINTS,
    PREDATOR,
    PREY,
    TYPES,
    Constants,
    build,
    constants_of,
    kind_of,
    leading_eigenvalue,
    linear_entries,
    linearise,
    linearise_each,
    link_counts,
    link_kinds,
    prey_totals,
    shares,
)
from structstab.assembly._dynamics.settling import outcomes, paces_of, polished, settle, system_of
