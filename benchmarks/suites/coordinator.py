"""What the coordinator of a job on four silos does by itself, in CPU time and calls, and what follows for more silos.

Its serial time is all the CPU time of its silo outside the compute threads: the solver's loop, the calls to other silos
with their answers, and what Orleans does meanwhile. Nothing here reads a clock, so two cores can measure four silos.

The runtime compiles hot methods again on a thread for which nothing waits, and only during a silo's first jobs. That
time is given apart, and counts neither as serial nor as the job's.
"""

from dataclasses import dataclass, replace
from statistics import median

from harness.bench import Bench, Case
from harness.checks import require
from harness.cores import LASTING_COMPILER, cpu_time, held_to, two_cores
from harness.pairs import median_and_range
from harness.servers import Cluster
from harness.tables import Row, Table
from instances import scaling
from instances.systems import BEAM_BAR, REFERENCE_SAMPLES, SUBSTATION

SILOS = 4
MANY_BLOCKS = 10_000
MOST_CALLS_PER_SILO = 2
PROJECTED_SILOS = (4, 16, 100)
MICROSECONDS = 1e6

# After so many jobs, a silo that was as likely as any has coordinated one 99 times in 100.
MOST_WARM_UPS = 16


@dataclass(frozen=True)
class Job:
    """CPU seconds, and what the coordinator logged."""

    serial: float
    total: float
    compiling: float
    blocks: int
    rounds: int
    calls: int
    most_calls: int

    def speed_up(self, silos: int, cost_of_call: float, blocks: int) -> float:
        """Amdahl's law, with the calls to each further silo added to the serial time."""
        working = min(silos, blocks)
        further_calls = self.calls * max(working - SILOS, 0) / SILOS
        return self.total / (self.serial + further_calls * cost_of_call + (self.total - self.serial) / working)


class FourSilos:
    def __init__(self, bench: Bench, cluster: Cluster) -> None:
        self.bench = bench
        self.cluster = cluster
        self.processes = []
        cores = two_cores()
        cluster.start_redis()
        for silo in range(SILOS):
            with held_to([cores[silo % len(cores)]]):
                self.processes.append(cluster.add_silo().pid)

    def jobs_coordinated(self) -> list[int]:
        return [log.read_text().count('"BytesSent"') for log in self.cluster.logs]

    def solve(self, case: Case) -> Job:
        coordinated = self.jobs_coordinated()
        before = [cpu_time(process) for process in self.processes]
        self.bench.solve(case, "--cluster", self.cluster.address)
        used = [cpu_time(process).since(earlier) for process, earlier in zip(self.processes, before, strict=True)]
        coordinator = next(silo for silo, jobs in enumerate(self.jobs_coordinated()) if jobs > coordinated[silo])
        serial = used[coordinator].total - used[coordinator].compute - used[coordinator].compiler
        compiling = sum(silo.compiler for silo in used)
        logged = self.cluster.traffic()
        counts = [logged[key] for key in ("Blocks", "Rounds", "Calls", "MostCalls")]
        return Job(serial, sum(silo.total for silo in used) - compiling, compiling, *counts)

    def warm_up(self, case: Case) -> None:
        """A job's coordinator is placed at random, and a silo compiles the solver when it first coordinates."""
        before = self.jobs_coordinated()
        for _ in range(1 if self.bench.quick else MOST_WARM_UPS):
            self.solve(case)
            if all(now > earlier for now, earlier in zip(self.jobs_coordinated(), before, strict=True)):
                return


def cost_of_call(silos: FourSilos) -> tuple[float, Row]:
    """An upper bound. Without working sets every step asks the silos, and the solver has little else to do."""
    case = SUBSTATION.case(REFERENCE_SAMPLES)
    talkative = replace(case, arguments=[*case.arguments, "--lower-model", "cutting-plane"])
    jobs = [silos.solve(talkative) for _ in range(silos.bench.repeats)]
    costs = [MICROSECONDS * job.serial / job.calls for job in jobs]
    return median(costs) / MICROSECONDS, [jobs[0].calls, *median_and_range(costs)]


def many_blocks(silos: FourSilos) -> Row:
    case = BEAM_BAR.case(100 * MANY_BLOCKS)
    job = silos.solve(replace(case, arguments=[*case.arguments, "--scenarios-per-grain", 100]))
    require(job.blocks == MANY_BLOCKS, f"the job had {job.blocks} blocks")
    require(job.most_calls <= MOST_CALLS_PER_SILO * SILOS, f"a round took {job.most_calls} calls")
    return [job.blocks, job.rounds, job.calls, job.most_calls]


def run(bench: Bench) -> list[Table]:
    shares: list[Row] = []
    projections: list[Row] = []
    with Cluster(bench.program, bench.scratch, LASTING_COMPILER) as cluster:
        silos = FourSilos(bench, cluster)
        silos.warm_up(SUBSTATION.case(REFERENCE_SAMPLES))
        cost, call_row = cost_of_call(silos)
        for workload in scaling.workloads(bench):
            silos.solve(workload.warm_up)
            cases = [workload.cases[turn % len(workload.cases)] for turn in range(bench.repeats)]
            jobs = sorted(map(silos.solve, cases), key=lambda job: job.serial / job.total)
            job = jobs[len(jobs) // 2]
            percentages = median_and_range([100 * each.serial / each.total for each in jobs])
            shares.append([workload.name, job.blocks, job.rounds, job.compiling, job.total, job.serial, *percentages])

            most_blocks = job.blocks if workload.has_fixed_blocks else max(PROJECTED_SILOS)
            projections.append([workload.name, *(job.speed_up(count, cost, most_blocks) for count in PROJECTED_SILOS)])
        calls = many_blocks(silos)

    times = ["Compiler, CPU s", "The job, CPU s", "Serial, CPU s"]
    share_headers = ["Problem", "Blocks", "Rounds", *times, "Share, %", "Its range"]
    return [
        Table("The coordinator's serial time on four silos", share_headers, shares),
        Table("The cost of a call", ["Calls", "Serial time for each, µs", "Its range"], [call_row]),
        Table("Calls by the coordinator on four silos", ["Blocks", "Rounds", "Calls", "Most in a round"], [calls]),
        Table("Projected speed-up over one silo", ["Problem", *(f"{n} silos" for n in PROJECTED_SILOS)], projections),
    ]
