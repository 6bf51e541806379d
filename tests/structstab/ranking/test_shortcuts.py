"""Each shortcut of a ranking against the long way round."""

import numpy as np
import pytest

import structstab as ss
from structstab._ranking import null, surveys
from structstab._volume import expand


def test_a_stack_of_badly_conditioned_matrices_has_the_omega_of_each():
    matrices = np.eye(6) + np.random.default_rng(1).random((8, 6, 6)) / 5
    matrices[:, :, 0] = matrices[:, :, 1] + matrices[:, :, 0] * np.logspace(-2, -12, 8)[:, None]
    alone = [ss.omega(matrix, method="expansion", tolerance=1).value for matrix in matrices[:-1]]
    assert expand(matrices)[0][:-1] == pytest.approx(alone, rel=1e-5)


def test_what_a_survey_leaves_unsampled_stays_within_its_stated_errors(monkeypatch):
    survey = ss.datasets.simulate_survey(plots=4, years=2, detection=0.7, seed=1).survey
    quick = ss.rank_survey(survey, pool_by="year", seed=1).table
    monkeypatch.setattr(null, "_UNSEEN", 0)
    calls, sampled = [], surveys.sampled_omega
    monkeypatch.setattr(surveys, "sampled_omega", lambda *given: calls.append(1) or sampled(*given))
    slow = ss.rank_survey(survey, pool_by="year", seed=1, tolerance=1e-6).table
    assert len(calls) == len(survey)
    assert ((quick.percentile - slow.percentile).abs() <= quick.percentile_se / 4).all()
    assert ((quick.omega_pool - slow.omega_pool).abs() <= 3 * quick.omega_pool_se).all()


def test_a_runs_shared_draws_are_told_and_do_not_depend_on_what_else_is_ranked(tmp_path):
    run = ss.assembly.sequential(max_equilibria=30, seed=1)
    every, some = (run.rank(samples=50, every=k, seed=1, jobs=k) for k in (1, 2))
    assert every.table.iloc[::2].reset_index(drop=True).equals(some.table)
    every.save(tmp_path, figures="none")
    assert "the same sets from the pool" in (tmp_path / "report.html").read_text("utf-8")
