"""Whether ω differs between treatments, or along a gradient."""

from structstab._comparison import account
from structstab._comparison.comparing import split_by
