import copy
import pickle

import pytest
from scipy.optimize import OptimizeResult

from sweep.optimize.result import _Deferred


def test_a_result_made_before_scipy_was_imported_acts_as_scipy_s():
    result, scipys = _Deferred(fun=1.5, nfev=3), OptimizeResult(fun=1.5, nfev=3)
    assert isinstance(result, OptimizeResult)
    assert (result, repr(result), str(result)) == (scipys, repr(scipys), str(scipys))
    assert dir(result) == dir(scipys)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert type(twin) is OptimizeResult and twin == scipys
    result.note = "mine"
    assert (result.fun, result["note"]) == (1.5, "mine")
    with pytest.raises(AttributeError):
        _ = result.jac
