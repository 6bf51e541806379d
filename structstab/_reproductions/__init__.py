"""Each paper's figures and claims, as a script on the public library alone."""

from structstab._reproductions import account
from structstab._reproductions.papers import Reproduction, reproduce
