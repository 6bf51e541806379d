"""What the results of all models share: saving, Ctrl-C, ranking, diversity and some figures."""

from structstab.assembly._runs.account import ALTERNATIVES, RunAccount, first_island
from structstab.assembly._runs.diversity import diversity_table
from structstab.assembly._runs.ranking import RankedRun, Ranker, Row, RunRanking
from structstab.assembly._runs.run import Interrupted, Run, finished, interruptible, plain_names
