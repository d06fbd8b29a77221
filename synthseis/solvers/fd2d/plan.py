"""What a finite-difference job will do and roughly cost, for `--dry-run`."""

from collections.abc import Sequence
from dataclasses import dataclass

from synthseis.parallel import default_threads
from synthseis.solvers.fd2d.out_of_plane import Task
from synthseis.solvers.fd2d.scheme.stepping import useful_threads
from synthseis.solvers.fd2d.simulation import Simulation
from synthseis.solvers.protocol import cost_lines, plan_text

# Seconds on one core of a current server.
_START_UP = 1.0
_PER_FIELD = 0.35e-9  # for one node and step
_PER_MECHANISM = 0.25  # as a share of that
_WITH_CHECK = 1.6  # the coarser runs that check a spacing


@dataclass(frozen=True, kw_only=True)
class GridPlan:
    """The grid and steps chosen, and what is expected of them. It prints as `--dry-run` does.

    Attributes:
        spacing: The grid step, km.
        columns: The number of nodes along north.
        rows: The number along depth.
        north: The region's southern and northern edges, km, without the absorbing border.
        depth: Its upper and lower edges, likewise.
        time_step: The step of the scheme, s.
        steps: The number of steps in a run.
        mechanisms: The number of relaxation mechanisms that stand for Q.
        runs: The number of 2-D runs.
        error: The relative error expected.
        threads: The number of threads that the job can use.
        seconds: The time expected on them, s.
        memory: The memory expected, bytes.
    """

    spacing: float
    columns: int
    rows: int
    north: tuple[float, float]
    depth: tuple[float, float]
    time_step: float
    steps: int
    mechanisms: int
    runs: int
    error: float
    threads: int
    seconds: float
    memory: float

    def __str__(self) -> str:
        lines = {
            "grid": f"{self.columns} x {self.rows} nodes, {self.spacing:g} km apart",
            "region": "north {:.5g} to {:.5g} km, depth {:.5g} to {:.5g} km".format(*self.north, *self.depth),
            "steps": f"{self.steps} of {self.time_step:.4g} s",
            "Q mechanisms": f"{self.mechanisms}",
            "runs": f"{self.runs}",
            "expected error": f"{min(self.error, 1):.1%}",
        }
        return plan_text(lines | cost_lines(self.seconds, self.threads, self.memory))


def plan_of(simulation: Simulation, tasks: Sequence[Task]) -> GridPlan:
    grid, clock, mechanisms = simulation.grid, simulation.clock, len(simulation.relaxation.rates)
    threads = max(min(simulation.runs_at_once, len(tasks)), min(simulation.threads, useful_threads(grid)))
    updates = float(grid.nodes) * clock.steps * sum(len(task.system) for task in tasks)
    updates *= _WITH_CHECK if simulation.needs_check and not simulation.sum else 1
    return GridPlan(
        spacing=grid.spacing,
        columns=grid.columns,
        rows=grid.rows,
        north=grid.box[0],
        depth=grid.box[1],
        time_step=clock.dt,
        steps=clock.steps,
        mechanisms=mechanisms,
        runs=len(tasks),
        error=simulation.error,
        threads=threads,
        seconds=_START_UP + updates * _PER_FIELD * (1 + _PER_MECHANISM * mechanisms) / min(threads, default_threads()),
        memory=simulation.memory,
    )
