from . import assembly as assembly, datasets as datasets, plot as plot
from ._coexistence.grouped_invasions import Invasions as Invasions, invasions as invasions
from ._coexistence.invasions import InvasionGraph as InvasionGraph, invasion_graph as invasion_graph
from ._coexistence.subset_table import Subsets as Subsets, subsets as subsets
from ._comparison.comparing import compare as compare
from ._comparison.result import Comparison as Comparison
from ._core.errors import (
    AccuracyWarning as AccuracyWarning,
    ComputationError as ComputationError,
    FileError as FileError,
    InputError as InputError,
    InputWarning as InputWarning,
    StructstabError as StructstabError,
    StructstabWarning as StructstabWarning,
)
from ._core.origins import Reading as Reading
from ._domain.feasibility import Distances as Distances, FeasibilityDomain as FeasibilityDomain
from ._domain.local_stability import (
    DomainStability as DomainStability,
    Stability as Stability,
    stability as stability,
)
from ._domain.overlaps import Constrained as Constrained, Overlap as Overlap, overlap as overlap
from ._domain.overview import DomainOverview as DomainOverview, domain as domain
from ._domain.probabilities import Estimates as Estimates, Exclusion as Exclusion
from ._fits.fits import Fits as Fits
from ._fits.models import lotka_volterra_form as lotka_volterra_form
from ._fits.over_groups import ByGroup as ByGroup
from ._fitting.mixtures import fit_mixtures as fit_mixtures
from ._fitting.neighbours import fit_neighbours as fit_neighbours
from ._fitting.result import FittedExperiment as FittedExperiment
from ._fitting.series import fit_series as fit_series
from ._given.webs import (
    competition_matrix as competition_matrix,
    mutualism_matrix as mutualism_matrix,
)
from ._omega.grid import (
    OmegaGrid as OmegaGrid,
    mutualism_grid as mutualism_grid,
    omega_grid as omega_grid,
)
from ._omega.many import OmegaStack as OmegaStack, omega_stack as omega_stack
from ._omega.single import Omega as Omega, omega as omega
from ._pruning.cascade import Pruning as Pruning, prune as prune
from ._ranking.community import Rank as Rank, rank as rank
from ._ranking.result import SurveyRanking as SurveyRanking
from ._ranking.surveys import rank_survey as rank_survey
from ._reproductions.papers import Reproduction as Reproduction, reproduce as reproduce
from ._results.result import Result as Result
from ._selection.result import TwinTest as TwinTest
from ._selection.twins import twin_test as twin_test
from ._shuffles.result import ShuffledSurvey as ShuffledSurvey
from ._shuffles.shuffles import rank_shuffled as rank_shuffled
from ._webs.survey import Survey as Survey
from ._what_if.removal import Removals as Removals, removals as removals
from ._what_if.variation import FeasibleChance as FeasibleChance, stress as stress

__version__: str
