"""What an analysis is given, by the rules of the readers: a table means the same to them all."""

from structstab._given.matrices import (
    OneMatrix,
    Tables,
    fits_in,
    matrix_in,
    network_in,
    one_or_many,
    read_one_or_many,
)
from structstab._given.webs import competition_matrix, mutualism_matrix, web_in
