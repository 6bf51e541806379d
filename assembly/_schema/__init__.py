"""How a model declares itself and its parameters. It is light, since the help reads it."""

from structstab.assembly._schema.fields import (
    Parameters,
    check_shares,
    checked_value,
    parameter,
    share,
)
from structstab.assembly._schema.model import OWN_POOL, Input, Model
from structstab.assembly._schema.saturating import SaturatingParameters
