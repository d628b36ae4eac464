"""`verify_build`: simulate the Verilog that is in a build folder now, and give a verdict."""

import logging
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from firgen.errors import InputError
from firgen.verify import results
from firgen.verify.build import Build
from firgen.verify.corners import OutputCorners
from firgen.verify.explain import explain
from firgen.verify.plan import DEFAULT_SEED, Budget, check_count, check_samples_and_seed, plan
from firgen.verify.probe import Probe, UnmeasurableError
from firgen.verify.response import judge_response, recorded_words
from firgen.verify.runs import Pace, Run
from firgen.verify.simulate import Outcome, simulate
from firgen.verify.simulators import Job, Simulator, find_simulators
from firgen.verify.tape import on_every_channel
from firgen.verify.vectors import Written, write_vectors
from firgen.verify.verdict import RunResult, Verdict

log = logging.getLogger(__name__)

MAX_FAULTS = 10_000

_PROBE_RUN = "frequency response"


def verify_build(
    folder: str | PathLike[str],
    *,
    simulator: str | None = None,
    samples: int | None = None,
    seed: int = DEFAULT_SEED,
    input: str | PathLike[str] | ArrayLike | None = None,
    waves: bool = False,
    mutate: int = 0,
) -> Verdict:
    """Simulate a build's `NAME.v` against the model in its `NAME.json`, and store the verdict.

    `simulator` is "verilator" or "icarus"; by default, whichever is there and quicker. `samples`
    is the number of random samples, which come on top of the directed ones. `input` adds a signal
    of your own: a sample file, or words. `waves` writes results/waves.vcd. `mutate` then makes
    that many single faults in the Verilog, to see how many the bench catches.

    A core that fails gives a verdict that has not `passed`. If no verdict can be reached, because
    a simulator is missing, crashes or hangs, this raises `ToolError`.
    """
    check_samples_and_seed(samples, seed)
    check_count("mutate", mutate, 0, MAX_FAULTS)
    build = Build.read(folder)
    results.drop_stale(build.manifest_path)
    simulators = find_simulators(simulator)
    contract, budget = build.contract, Budget.of(build.contract, samples)
    probe: Probe | str
    try:
        probe = Probe.of(contract, budget)
    except UnmeasurableError as reason:
        probe = str(reason)

    with tempfile.TemporaryDirectory(prefix="firgen-") as name:
        scratch = Path(name)
        _check_disk(build, budget, scratch)
        runs = chain(plan(contract, budget, seed), _last_runs(build, probe, input))
        if budget.random >= 1_000_000:
            log.info("Computing the model's outputs for %s samples", f"{budget.random:,}")
        written = write_vectors(contract, runs, seed, scratch / "vectors")
        clocks = sum(run.clocks for run in written)
        chosen = min(simulators, key=lambda found: found.seconds(contract.operators, clocks))
        log.info("Verifying %s on %s", build.verilog_path.name, chosen.title)
        job = Job(folder=scratch, sources=build.write_sources(scratch), top=build.top, cocotb=True)
        outcome = simulate(chosen.compile(job), scratch, build.top, clocks)
        verdict = _verdict(build, chosen, seed, written, outcome)
        if verdict.matches_model:
            verdict = _with_response(verdict, build, probe, written, outcome, scratch)
    _store(verdict, build)
    return verdict


def _check_disk(build: Build, budget: Budget, scratch: Path) -> None:
    """The vectors and the recording of a long run go to disk, and not to memory."""
    contract = build.contract
    inputs = budget.random / contract.lanes
    outputs = inputs * contract.period / contract.output_period
    needed = inputs * (contract.source.bits / 4 + 1) + 2 * outputs * (contract.sink.bits / 4 + 1)
    if needed > (free := shutil.disk_usage(scratch).free):
        raise InputError(
            f"{budget.random:,} samples need {needed / 1e9:.1f} GB of scratch files, and "
            f"{scratch.parent} has {free / 1e9:.1f} GB free. Ask for fewer, or set TMPDIR."
        )


def _last_runs(
    build: Build, probe: Probe | str, signal: str | PathLike[str] | ArrayLike | None
) -> Iterator[Run]:
    if isinstance(probe, Probe):
        yield Run(
            _PROBE_RUN, Pace.EAGER, on_every_channel(build.contract, "chirp", probe.samples())
        )


def _verdict(
    build: Build, simulator: Simulator, seed: int, written: list[Written], outcome: Outcome
) -> Verdict:
    contract, stop = build.contract, outcome.stop
    samples, compared, corners = Counter[str](), Counter[str](), Counter[str]()
    for run, (sent, taken) in zip(written, outcome.beats, strict=False):
        samples[run.name] += sent * contract.lanes
        compared[run.name] += taken * contract.output_lanes
        corners += run.corners
    return Verdict(
        name=contract.name,
        simulator=simulator.name,
        simulator_version=simulator.version,
        seed=int(seed),
        clocks=outcome.clocks,
        runs=tuple(RunResult(name=n, samples=samples[n], compared=compared[n]) for n in samples),
        corners=() if stop else OutputCorners(contract.fir).report(corners),
        failure=stop
        and explain(contract, written[min(stop.run, len(written) - 1)], outcome.beats[-1][1], stop),
        unmeasured=stop and "the core differs from the model",
        verilog_sha256=results.sha256(build.verilog),
        manifest_sha256=build.manifest_sha256,
    )


def _with_response(
    verdict: Verdict,
    build: Build,
    probe: Probe | str,
    written: list[Written],
    outcome: Outcome,
    scratch: Path,
) -> Verdict:
    if isinstance(probe, str):
        return replace(verdict, unmeasured=probe)
    run = [run.name for run in written].index(_PROBE_RUN)
    first = sum(taken for _, taken in outcome.beats[:run])
    words = recorded_words(build.contract, scratch / "recorded.hex", first, outcome.beats[run][1])
    manifest = build.manifest
    return replace(verdict, response=judge_response(probe, words, manifest.response, manifest.gain))


def _store(verdict: Verdict, build: Build) -> None:
    try:
        results.store(verdict, build.manifest_path.parent)
    except InputError as error:
        log.warning("The verdict is not stored. %s", error)
