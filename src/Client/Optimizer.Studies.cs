using System.Runtime.CompilerServices;
using CompositeOpt.Client.Cluster;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Studies.Assessment;
using CompositeOpt.Studies.Interrupting;
using CompositeOpt.Studies.Outcomes;
using CompositeOpt.Studies.Points;
using CompositeOpt.Studies.Sweeping;

namespace CompositeOpt;

public sealed partial class Optimizer
{
    /// <summary>
    /// Looks further into a solution: validation, replications, VSS and EVPI. If there is a cluster they run on it,
    /// but for solves of a single scenario. A study that cannot be finished is null in the findings, and a warning says
    /// why.
    /// </summary>
    /// <param name="problem">The problem that was solved.</param>
    /// <param name="result">Its result.</param>
    /// <param name="studies">Which studies to make.</param>
    /// <param name="cancellationToken">Ends the studies. The findings are then those that were complete.</param>
    /// <exception cref="InputException">A study does not apply to this problem.</exception>
    public Task<Findings> StudyAsync(
        Problem problem, SolveResult result, StudyOptions studies, CancellationToken cancellationToken = default)
    {
        var pricer = PricerFor(problem, cancellationToken);
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(studies);
        return studies.IsEmpty
            ? Task.FromResult(new Findings(result))
            : RunStudiesAsync(problem, result, studies, pricer);
    }

    /// <summary>
    /// Prices any decision, with confidence intervals, on the cluster if there is one. Listed scenarios are used as
    /// they are. A sample is replaced by a fresh one of the same size, which no solve of the problem has seen.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="decision">A value for each variable, such as <see cref="SolveResult.Variables"/>.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">The decision does not fit the problem.</exception>
    /// <exception cref="ClusterException">The cluster cannot be reached.</exception>
    public Task<Appraisal> EvaluateAsync(
        Problem problem, IReadOnlyList<VariableValue> decision, CancellationToken cancellationToken = default)
    {
        var pricer = PricerFor(problem, cancellationToken);
        var tolerance = problem.Options.FeasibilityTolerance;
        Appraisal Evaluate(Pricer by) => Appraiser.Evaluate(problem.Model, PointOf(problem, decision), tolerance, by);
        Task<Appraisal> Start(Pricer by, SolveModel _) => Interruptible.RunAsync(() => Evaluate(by), by.Cancellation);
        return WithClusterAsync(problem, pricer, Start);
    }

    /// <summary>
    /// Shows how the outcomes of a decision are spread over the problem's own scenarios, for its first few limit
    /// states and measures. It runs in this process.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="decision">A value for each variable, such as <see cref="SolveResult.Variables"/>.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">The decision does not fit the problem, or an outcome has no value.</exception>
    public Task<IReadOnlyList<OutcomeProfile>> ProfileAsync(
        Problem problem, IReadOnlyList<VariableValue> decision, CancellationToken cancellationToken = default)
    {
        var pricer = PricerFor(problem, cancellationToken);
        Profiler NewProfiler() => new(problem.Model, PointOf(problem, decision), pricer);
        return Interruptible.RunAsync(() => NewProfiler().Profiles(), cancellationToken);
    }

    /// <summary>
    /// Solves a series of like problems, such as one model at several values of a parameter. Each starts from the
    /// latest solution, if that has the same variables.
    /// </summary>
    /// <param name="problems">The problems. Each is asked for only when its turn comes.</param>
    /// <param name="cancellationToken">Ends the present solve at its best point so far, and begins no other.</param>
    /// <returns>A result for each problem, in order.</returns>
    /// <exception cref="InputException">A problem has a fault.</exception>
    public async IAsyncEnumerable<SolveResult> SweepAsync(
        IEnumerable<Problem> problems, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problems);
        var sweep = new Sweep();
        foreach (var problem in problems)
        {
            var warmStarted = problem with { Model = sweep.WarmStarted(problem.Model) };
            var result = await SolveAsync(warmStarted, null, cancellationToken).ConfigureAwait(false);
            sweep.Add(result);
            yield return result;
            if (cancellationToken.IsCancellationRequested)
                yield break;
        }
    }

    private static double[] PointOf(Problem problem, IReadOnlyList<VariableValue> decision) =>
        DecisionPoint.Of(problem.Model, decision);

    private Task<Findings> RunStudiesAsync(Problem problem, SolveResult result, StudyOptions studies, Pricer pricer)
    {
        var tolerance = problem.Options.FeasibilityTolerance;
        Findings Run(Pricer by, SolveModel solve) =>
            new SolutionStudy(problem.Model, result, tolerance, solve, by).Run(studies);
        return WithClusterAsync(problem, pricer, (by, solve) => OwnThread.RunAsync(() => Run(by, solve)));
    }

    /// <summary>Runs a study with the ways to price and to solve, which use the cluster if there is one.</summary>
    private async Task<T> WithClusterAsync<T>(Problem problem, Pricer pricer, Func<Pricer, SolveModel, Task<T>> study)
    {
        var settings = problem.CheckedSettings();
        var cancellation = pricer.Cancellation;
        Task<SolveResult> SolveHere(Model model) => local.SolveDerivedAsync(model, settings, cancellation);
        if (cluster is null)
            return await study(pricer, SolveHere).ConfigureAwait(false);

        async Task<GrainJobs> ConnectAsync() => (GrainJobs)await HostAsync(cancellation).ConfigureAwait(false);
        var jobs = new ClusterStudy(ConnectAsync, settings, cancellation);

        // A solve of one scenario takes less time than it would to submit.
        async Task<SolveResult> SolveAsync(Model model)
        {
            await jobs.EndJobAsync().ConfigureAwait(false);
            return await (model.Scenarios?.Count > 1 ? jobs.SolveAsync(model) : SolveHere(model)).ConfigureAwait(false);
        }

        await using (jobs.ConfigureAwait(false))
            return await study(pricer with { Elsewhere = jobs.BlocksFor }, SolveAsync).ConfigureAwait(false);
    }

    private Pricer PricerFor(Problem problem, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ObjectDisposedException.ThrowIf(disposed, this);
        return local.NewPricer(cancellation);
    }
}
