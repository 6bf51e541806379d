"""Fitted models as A and K, by group and draw, and any analysis taken over those."""

from structstab._fits.account import conversion_method, draws_method
from structstab._fits.by_group import each_group, summed_up, with_fields
from structstab._fits.draws import over_draws
from structstab._fits.fits import Fits, fits_in, notes_on
from structstab._fits.models import Model, Systems, systems_of
from structstab._fits.parameters import is_yearly
from structstab._fits.roles import Roles, is_rate_list, roles_of
from structstab._fits.shapes import names_column, shape_of
