using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Interrupting;
using CompositeOpt.Studies.Points;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Makes the studies of one solution. One that fails becomes a warning, and costs no other.</summary>
/// <param name="model">The model that was solved.</param>
/// <param name="result">Its result.</param>
/// <param name="tolerance">The violation that still counts as none.</param>
/// <param name="solve">Solves the models that the studies derive.</param>
/// <param name="pricer">The threads, the cancellation and the simulators.</param>
internal sealed class SolutionStudy(Model model, SolveResult result, double tolerance, SolveModel solve, Pricer pricer)
{
    /// <summary>A standard deviation needs two draws.</summary>
    private const int FewestDraws = 2;

    /// <summary>Each replication is a whole solve, so more than this is taken for a slip of the hand.</summary>
    private const int MostReplications = 10_000;

    private readonly List<string> warnings = [.. result.Warnings];

    private double[] Point => DecisionPoint.Of(model, result.Variables);

    /// <summary>Refuses a study that the model does not allow.</summary>
    public static void Require(Model model, StudyOptions studies, CancellationToken cancellation)
    {
        if (studies.Validate is { } scenarios)
        {
            const string Advice = "to price a decision on another table, use evaluate --data";
            if (!FreshSample.CanBeDrawn(model))
                throw new InputException($"--validate needs distributions to draw from; {Advice}");
            RequireCount("--validate", scenarios, PriceLayout.MostScenarios, " scenarios");
        }

        if (studies.Replications is { } replications)
        {
            RequireCount("--replications", replications, MostReplications);
            Replications.Require(model, cancellation);
        }

        if (studies.Vss)
            InformationValue.Require(model, foresight: false);
        if (studies.Evpi)
            InformationValue.Require(model, foresight: true);
    }

    /// <summary>Blocks until the studies are done or cancelled.</summary>
    /// <exception cref="InputException">A study does not apply to the model.</exception>
    public Findings Run(StudyOptions studies)
    {
        try
        {
            Require(model, studies, pricer.Cancellation);
        }
        catch (OperationCanceledException)
        {
            // Each study is then left out with its own warning.
        }

        var isSolved = result.Status.IsSolved();
        var hasPoint = double.IsFinite(result.Objective) && (isSolved || result.Status == SolveStatus.Limit);
        var validation = studies.Validate is { } size ? Try("--validate", hasPoint, () => Validate(size)) : null;
        if (validation is not null)
            warnings.AddRange(validation.Warnings.Select(warning => $"Out of sample: {warning}"));
        var gap = studies.Replications is { } count ? Try("--replications", isSolved, () => Gap((int)count)) : null;
        var vss = studies.Vss ? Compare("--vss", VssAsync) : null;
        var evpi = studies.Evpi ? Compare("--evpi", EvpiAsync) : null;
        return new(result with { Warnings = warnings }) { Validation = validation, Gap = gap, Vss = vss, Evpi = evpi };
    }

    private static void RequireCount(string study, long count, long most, string unit = "")
    {
        if (count < FewestDraws)
            throw new InputException($"{study} takes at least {FewestDraws}{unit}");
        if (count > most)
            throw new InputException($"{study} takes at most {most}{unit}");
    }

    private T? Try<T>(string name, bool canRun, Func<T> study)
        where T : class
    {
        try
        {
            if (!canRun)
                throw new UnpricedException("the solve gave no solution");
            return Interruptible.Run(study, pricer.Cancellation);
        }
        catch (Exception error)
        {
            var cause = (error is AggregateException ? error.InnerException! : error).Message.TrimEnd('.');
            var reason = pricer.Cancellation.IsCancellationRequested ? "it was interrupted" : cause;
            warnings.Add($"{name} was left out: {reason}.");
            return null;
        }
    }

    private Comparison? Compare(string name, Func<Task<Comparison>> study)
    {
        const string Doubt = "a solve behind it reached only a stationary point, so the true value may differ";
        var comparison = Try(name, result.Status.IsSolved(), () => study().GetAwaiter().GetResult());
        if (comparison is { IsProved: false })
            warnings.Add($"{name} is not proved: {Doubt}.");
        return comparison;
    }

    private Appraisal Validate(long scenarios) => Appraiser.Validate(model, Point, scenarios, tolerance, pricer);

    private OptimalityGap Gap(int replications) =>
        Replications.EstimateGapAsync(model, Point, replications, solve, pricer).GetAwaiter().GetResult();

    private Task<Comparison> VssAsync() => InformationValue.OfStochasticSolutionAsync(model, result, solve, pricer);

    private Task<Comparison> EvpiAsync() =>
        InformationValue.OfPerfectInformationAsync(Decisions.StartingAt(model, Point), result, solve, pricer);
}
