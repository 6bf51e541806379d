"""Where a community's ω falls among those of the communities that could have formed."""

from structstab._ranking.community import COLUMNS, Rank, rank
from structstab._ranking.group_tests import ranked_groups
from structstab._ranking.null import MOST_SAMPLES, draw_subsets, place
from structstab._ranking.shuffles import rank_shuffled
from structstab._ranking.surveys import SurveyRanking, rank_survey, summarise
from structstab._ranking.swaps import compile_swaps
from structstab._ranking.twins import TwinTest, twin_test

__all__ = [
    "COLUMNS",
    "MOST_SAMPLES",
    "Rank",
    "SurveyRanking",
    "TwinTest",
    "compile_swaps",
    "draw_subsets",
    "place",
    "rank",
    "rank_shuffled",
    "rank_survey",
    "ranked_groups",
    "summarise",
    "twin_test",
]
