"""Where a community's ω falls among those of the communities that could have formed."""

from structstab._ranking.account import PERCENTILE, RanksAccount, account_of_one, draws_method
from structstab._ranking.community import Rank, by_name, rank
from structstab._ranking.group_tests import ranked_groups
from structstab._ranking.null import MOST_SAMPLES, Expander, Placement, draw_subsets, place
from structstab._ranking.result import SurveyRanking, check_fields, table_of
from structstab._ranking.surveys import rank_survey
