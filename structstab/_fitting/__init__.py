"""From a raw experiment to coefficients: three designs that share their solver, draws and words."""

from structstab._fitting import account
