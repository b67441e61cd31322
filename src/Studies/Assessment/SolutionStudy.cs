using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Points;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Makes the studies of one solution. One that fails becomes a warning, and costs no other.</summary>
/// <param name="model">The model that was solved.</param>
/// <param name="result">Its result.</param>
/// <param name="tolerance">The violation that still counts as none.</param>
/// <param name="solve">Solves the models that the studies derive.</param>
/// <param name="parallel">The threads and the cancellation.</param>
internal sealed class SolutionStudy(
    Model model, SolveResult result, double tolerance, SolveModel solve, ParallelOptions parallel)
{
    /// <summary>A standard deviation needs two draws.</summary>
    private const int FewestDraws = 2;

    /// <summary>Each replication is a whole solve, so more than this is taken for a slip of the hand.</summary>
    private const int MostReplications = 10_000;

    private readonly List<string> warnings = [.. result.Warnings];

    private double[] Point => DecisionPoint.Of(model, result.Variables);

    /// <summary>Refuses a study that the model does not allow.</summary>
    public static void Require(Model model, StudyOptions studies)
    {
        if (studies.Validate is { } scenarios)
        {
            const string Advice = "to price a decision on another table, use evaluate --data";
            if (!FreshSample.CanBeDrawn(model))
                throw new InputException($"--validate needs distributions to draw from; {Advice}");
            RequireCount("--validate", scenarios, ScenarioValues.MostScenarios, " scenarios");
        }

        if (studies.Replications is { } replications)
        {
            RequireCount("--replications", replications, MostReplications);
            Replications.Require(model);
        }

        if (studies.Vss)
            InformationValue.Require(model, foresight: false);
        if (studies.Evpi)
            InformationValue.Require(model, foresight: true);
    }

    public async Task<Findings> RunAsync(StudyOptions studies)
    {
        var isSolved = result.Status.IsSolved();
        var hasPoint = double.IsFinite(result.Objective) && (isSolved || result.Status == SolveStatus.Limit);
        var validation = studies.Validate is { } scenarios
            ? await TryAsync("--validate", hasPoint, () => Task.FromResult(Validate(scenarios))).ConfigureAwait(false)
            : null;
        var gap = studies.Replications is { } count
            ? await TryAsync("--replications", isSolved, () => GapAsync((int)count)).ConfigureAwait(false)
            : null;
        var vss = studies.Vss ? await TryAsync("--vss", isSolved, VssAsync).ConfigureAwait(false) : null;
        var evpi = studies.Evpi ? await TryAsync("--evpi", isSolved, EvpiAsync).ConfigureAwait(false) : null;
        return new(result with { Warnings = warnings }) { Validation = validation, Gap = gap, Vss = vss, Evpi = evpi };
    }

    private static void RequireCount(string study, long count, int most, string unit = "")
    {
        if (count < FewestDraws)
            throw new InputException($"{study} takes at least {FewestDraws}{unit}");
        if (count > most)
            throw new InputException($"{study} takes at most {most}{unit}");
    }

    private async Task<T?> TryAsync<T>(string name, bool canRun, Func<Task<T>> study)
        where T : class
    {
        try
        {
            if (!canRun)
                throw new UnpricedException("the solve gave no solution");
            return await study().ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var reason = parallel.CancellationToken.IsCancellationRequested ? "it was interrupted" : error.Message;
            warnings.Add($"{name} was left out: {reason}.");
            return null;
        }
    }

    private Appraisal Validate(long scenarios)
    {
        var appraisal = Appraiser.Validate(model, Point, scenarios, tolerance, parallel);
        warnings.AddRange(appraisal.Warnings.Select(warning => $"Out of sample: {warning}"));
        return appraisal;
    }

    private Task<OptimalityGap> GapAsync(int replications) =>
        Replications.EstimateGapAsync(model, Point, replications, solve, parallel);

    private Task<Comparison> VssAsync() =>
        InformationValue.OfStochasticSolutionAsync(model, result.Objective, solve, parallel);

    private Task<Comparison> EvpiAsync()
    {
        var warmStarted = Decisions.StartingAt(model, Point);
        return InformationValue.OfPerfectInformationAsync(warmStarted, result.Objective, solve, parallel);
    }
}
