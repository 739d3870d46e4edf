import pytest
from bare import assemble
from tools import bulksim_stats, settings


@pytest.fixture(params=["cosim", "model"])
def simulate(request, tmp_path):
    def run(*bodies, **keys):
        options = ["--engine", request.param, "--check", "--max-cycles", "1M", *settings(**keys)]
        return bulksim_stats(tmp_path, *options, assemble(tmp_path, *bodies))

    return run
