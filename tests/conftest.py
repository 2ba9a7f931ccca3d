import json
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from children import finished

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Run a command in this process, which is quick and shares its Octave."""
    from disyunta.cli.main import main

    def call(*words):
        capfd.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return call


@pytest.fixture
def process():
    """Run a command in a process of its own; keywords go to Popen."""

    def call(*words, **keywords):
        done = finished([sys.executable, "-m", "disyunta", *words], **keywords)
        return Outcome(done.returncode, done.stdout, done.stderr)

    return call
