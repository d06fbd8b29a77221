"""Snapshots of the wavefield by finite differences."""

from dataclasses import dataclass, replace

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.fault_points import positions
from synthseis.parallel import Progress
from synthseis.solvers.fd2d.out_of_plane import Task
from synthseis.solvers.fd2d.plan import GridPlan, plan_of
from synthseis.solvers.fd2d.scheme.medium import material_at
from synthseis.solvers.fd2d.scheme.points import SINES
from synthseis.solvers.fd2d.simulation import Runner, Simulation
from synthseis.solvers.fd2d.spreading import checked_spread, warn_of_east
from synthseis.solvers.protocol import Solver
from synthseis.synthesis.snapshots import Snapshots

_DEFAULT_COUNT = 6


@dataclass
class Wavefield(Solver):
    """The motion at `fd2d.snapshot_times`, to the nearest step; for point sources, in the first one's plane."""

    result = "snapshots"

    def __post_init__(self) -> None:
        experiment = checked_spread(self.experiment)
        time, output = experiment.require_time(), experiment.output
        if not experiment.sources:
            raise InputError("there is no [[source]]")
        if output.field != "displacement":
            raise InputError(f"snapshots show displacement, velocity or acceleration, not {output.quantity}")
        shares = np.arange(1, _DEFAULT_COUNT + 1) / _DEFAULT_COUNT
        given = experiment.fd2d.snapshot_times
        self._times = np.unique(time.start + shares * (time.npts - 1) * time.dt if given is None else given)
        self.simulation = Simulation(experiment, float(self._times[-1]), self.threads, self._kept_bytes, whole=True)
        self.simulation.warn_of_accuracy()
        clock = self.simulation.clock
        self._steps = np.rint((self._times - clock.begin) / clock.dt + 0.5).astype(int)
        warn_of_east(replace(self.experiment, receivers=()))

    def plan(self) -> GridPlan:
        return plan_of(self.simulation, self.simulation.tasks)

    def _kept_bytes(self, simulation: Simulation) -> float:
        return 3.0 * len(self._times) * simulation.grid.nodes * (24 + 16 * simulation.runs_at_once)

    def _observe(self, task: Task, runner: Runner) -> np.ndarray:
        rows, columns = (part.stop - part.start for part in self.simulation.grid.interior)
        frames = np.zeros((len(self._steps), 3, rows, columns), np.float32)
        field = runner.start()
        for frame, step in zip(frames, self._steps.tolist(), strict=True):
            runner.advance(field, step)
            for picture, name, sign in zip(frame, ("vz", "vx", "vy"), (-1, 1, 1), strict=True):
                if name in task.system:
                    picture[:] = sign * task.pattern(np.zeros(1), np.array([name in SINES])) * field.at_nodes(name)
        return frames

    def compute(self, progress: Progress | None) -> Snapshots:
        simulation, experiment = self.simulation, self.experiment
        grid, clock, output = simulation.grid, simulation.clock, experiment.output
        north, depth = grid.norths()[grid.interior[1]], grid.depths()[grid.interior[0]]
        # The grid's velocity is the quantity wanted if the sources are differentiated to match.
        wavelets = simulation.wavelets(output.derivatives - 1, is_warped=False)
        motion = np.zeros((len(self._steps), 3, len(depth), len(north)), np.float32)
        motion += simulation.total(self._observe, simulation.tasks, wavelets, progress)
        return Snapshots(
            times=clock.begin + (self._steps - 0.5) * clock.dt,
            north=north,
            depth=depth,
            motion=motion,
            quantity=output.quantity,
            unit=output.unit,
            vs=material_at(experiment.model, north, depth[:, None]).vs.astype(np.float32),
            sources=positions(experiment.sources)[:, ::2],
            receivers=positions(experiment.receivers)[:, ::2],
        )
