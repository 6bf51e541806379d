"""What if the environment varies, or a species is lost?"""

from structstab._what_if import account
from structstab._what_if.variation import spreads_in
