"""The usual pipelines of two other libraries, plugged in as estimators of one's own."""

import mne
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline


def tangent_space() -> Pipeline:
    return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())


def csp() -> Pipeline:
    mne.set_log_level("error")
    return make_pipeline(CSP(6, reg="oas", log=True), LinearDiscriminantAnalysis("lsqr", shrinkage="auto"))
