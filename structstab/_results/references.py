"""The works that reports and the manual cite. ``docs/bibliography.md`` is made from this."""

from collections.abc import Mapping

# By the authors and year with which the text cites them.
WORKS = {
    "Bell and McCaffrey 2002": "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in "
    "standard errors for linear regression with multi-stage samples. Survey Methodology 28: "
    "169–181.",
    "Besag and Clifford 1989": "Besag, J. and Clifford, P. (1989). Generalized Monte Carlo "
    "significance tests. Biometrika 76: 633–642. doi:10.1093/biomet/76.4.633",
    "Botev 2017": "Botev, Z. I. (2017). The normal law under linear restrictions: simulation and "
    "estimation via minimax tilting. Journal of the Royal Statistical Society B 79: 125–148.",
    "Carstens 2015": "Carstens, C. J. (2015). Proof of uniform sampling of binary matrices with "
    "fixed row sums and column sums for the fast curveball algorithm. Physical Review E 91: "
    "042812.",
    "Chawla and Alasandagutti 2021": "Chawla, N. and Alasandagutti, A. (2021). Incorporating "
    "demographic structure and variable interaction types into community assembly models. Honors "
    "thesis, University of Mississippi.",
    "Cunningham et al. 2011": "Cunningham, J. P., Hennig, P. and Lacoste-Julien, S. (2011). "
    "Gaussian probabilities and expectation propagation. arXiv:1111.6832",
    "Goh 1977": "Goh, B. S. (1977). Global stability in many-species systems. The American "
    "Naturalist 111: 135–143. doi:10.1086/283144",
    "Gross 2008": "Gross, K. (2008). Positive interactions among competitors can produce "
    "species-rich communities. Ecology Letters 11: 929–936. doi:10.1111/j.1461-0248.2008.01204.x",
    "Hofbauer and Schreiber 2022": "Hofbauer, J. and Schreiber, S. J. (2022). Permanence via "
    "invasion graphs: incorporating community assembly into modern coexistence theory. Journal of "
    "Mathematical Biology 85: 54.",
    "Long et al. 2024": "Long, C., Deng, J., Nguyen, J., Liu, Y.-Y., Alm, E. J., Solé, R. and "
    "Saavedra, S. (2024). Structured community transitions explain the switching capacity of "
    "microbial systems. PNAS 121: e2312521121. doi:10.1073/pnas.2312521121",
    "Maynard et al. 2020": "Maynard, D. S., Miller, Z. R. and Allesina, S. (2020). Predicting "
    "coexistence in experimental ecological communities. Nature Ecology & Evolution 4: 91–100.",
    "Medeiros et al. 2021": "Medeiros, L. P., Boege, K., del-Val, E., Zaldívar-Riverón, A. and "
    "Saavedra, S. (2021). Observed ecological communities are formed by species combinations that "
    "are among the most likely to persist under changing environments. The American Naturalist "
    "197: E17–E29. doi:10.1086/711663",
    "Qian and Akçay 2020": "Qian, J. J. and Akçay, E. (2020). The balance of interaction types "
    "determines the assembly and stability of ecological communities. Nature Ecology & Evolution "
    "4: 356–365. (structstab follows the manuscript "
    "of 2019, and its numbering.)",
    "Rohr et al. 2014": "Rohr, R. P., Saavedra, S. and Bascompte, J. (2014). On the structural "
    "stability of mutualistic systems. Science 345: 1253497.",
    "Saavedra et al. 2017": "Saavedra, S., Rohr, R. P., Bascompte, J., Godoy, O., Kraft, N. J. B. "
    "and Levine, J. M. (2017). A structural approach for understanding multispecies coexistence. "
    "Ecological Monographs 87: 470–486. doi:10.1002/ecm.1263",
    "Strona et al. 2014": "Strona, G., Nappo, D., Boccacci, F., Fattorini, S. and "
    "San-Miguel-Ayanz, J. (2014). A fast and unbiased procedure to randomize ecological binary "
    "matrices with fixed row and column totals. Nature Communications 5: 4114. "
    "doi:10.1038/ncomms5114",
    "Tu et al. 2019": "Tu, C., Suweis, S., Grilli, J., Formentin, M. and Maritan, A. (2019). "
    "Reconciling cooperation, biodiversity and stability in complex ecological communities. "
    "Scientific Reports 9: 5580. doi:10.1038/s41598-019-41614-2 (structstab follows the preprint "
    "of 2018, arXiv:1708.03154.)",
    "Williams and Martinez 2000": "Williams, R. J. and Martinez, N. D. (2000). Simple rules yield "
    "complex food webs. Nature 404: 180–183.",
}


def cited_in(text: str, more: Mapping[str, str]) -> list[str]:
    """The works that a text cites, as "Gross (2008)" or as "(Gross 2008)", by their authors."""
    bare = text.replace("(", "")
    return sorted(work for citation, work in {**WORKS, **more}.items() if citation in bare)
