from ._generators.cooperation import cooperation_matrices as cooperation_matrices
from ._generators.example import example_survey as example_survey
from ._generators.pools import (
    niche_pool as niche_pool,
    niche_web as niche_web,
    random_pool as random_pool,
    random_web as random_web,
)
from ._generators.surveys import (
    SimulatedSurvey as SimulatedSurvey,
    simulate_survey as simulate_survey,
)
from ._readers.fits import read_fits as read_fits
from ._readers.matrices import (
    holds_matrix as holds_matrix,
    read_growth as read_growth,
    read_matrices as read_matrices,
    read_matrix as read_matrix,
    read_matrix_and_growth as read_matrix_and_growth,
    read_network as read_network,
)
from ._readers.webs import (
    read_census as read_census,
    read_survey as read_survey,
    read_web as read_web,
)
from ._surveys.download import chamela as chamela, fetch as fetch
