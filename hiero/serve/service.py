"""What all routes share."""

from typing import NamedTuple

from hiero.serve.guards import Guards
from hiero.serve.jobs.store import JobStore
from hiero.serve.models import Models
from hiero.serve.turns import Turns


class Service(NamedTuple):
    models: Models
    guards: Guards
    turns: Turns
    jobs: JobStore
