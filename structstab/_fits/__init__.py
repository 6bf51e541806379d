"""Fitted models as A and K by group and draw: their tables, and going through them."""

from structstab._fits.account import conversion_method, draws_method
from structstab._fits.draws import over_draws
from structstab._fits.experiment import Experiment
from structstab._fits.fits import Fits, fits_of, groups_of, has_draws
from structstab._fits.group import Group, Model, is_yearly
from structstab._fits.models import converted, group_of, notes_on
from structstab._fits.over_groups import (
    ByGroup,
    Measured,
    Wording,
    by_group,
    by_web,
    each_group,
    summed_up,
    with_fields,
)
from structstab._fits.pair_table import column_numbers
from structstab._fits.parsing import Leeway, Parsed, parsed, require_whole
from structstab._fits.roles import Roles, is_rate_list, required, roles_of
from structstab._fits.shapes import names_column, shape_of
