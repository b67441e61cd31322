using System.CommandLine;
using CompositeOpt.Cli.Input;
using CompositeOpt.Client.InProcess;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Studies.Assessment;

namespace CompositeOpt.Cli.Assessing;

/// <summary>The options of <c>solve</c> that look further into its answer. They run on threads of this process.</summary>
internal sealed class StudyFlags
{
    public const string ValidationPurpose = "validation";

    private const int MostReplications = 10_000;

    private readonly WholeNumberOption validate = new("--validate", least: 2)
    {
        HelpName = "N",
        Description = "Then price the decision on N fresh scenarios",
    };

    private readonly Option<bool> vss = new("--vss") { Description = "Then find the value of the stochastic solution" };
    private readonly Option<bool> evpi = new("--evpi") { Description = "Then find the expected value of perfect information" };
    private readonly WholeNumberOption replications = new("--replications", least: 2)
    {
        HelpName = "M",
        Description = "Then bound the optimality gap, by solving M more samples",
    };

    public StudyFlags(Command command) => command.AddRange([validate, replications, vss, evpi]);

    public static ParallelOptions Threads(RunSettings settings, CancellationToken cancellation) =>
        new() { MaxDegreeOfParallelism = settings.Threads ?? Environment.ProcessorCount, CancellationToken = cancellation };

    /// <summary>Refuses, before the solve, a study that the model does not allow.</summary>
    public void Check(ParseResult flags, Model model)
    {
        if (validate.Read(flags) is { } count)
        {
            if (!FreshSample.CanBeDrawn(model))
                throw new InputException(
                    "--validate needs distributions to draw from; to price a decision on another table, use evaluate --data");
            if (count > ScenarioValues.MostScenarios)
                throw new InputException($"--validate takes at most {ScenarioValues.MostScenarios} scenarios");
        }

        if (replications.Read(flags) is { } samples)
        {
            if (samples > MostReplications)
                throw new InputException($"--replications takes at most {MostReplications}");
            OptimalityGap.Require(model);
        }

        if (flags.GetValue(vss))
            InformationValue.Require(model, foresight: false);
        if (flags.GetValue(evpi))
            InformationValue.Require(model, foresight: true);
    }

    /// <summary>The result with the studies' warnings, and their findings. A study that fails never costs the result.</summary>
    public async Task<(SolveResult Result, Findings Findings)> RunAsync(
        ParseResult flags, Model model, RunSettings settings, SolveResult result, CancellationToken cancellation)
    {
        var (count, samples) = (validate.Read(flags), replications.Read(flags));
        if (count is null && samples is null && !flags.GetValue(vss) && !flags.GetValue(evpi))
            return (result, new());

        var point = Decisions.PointOf(result);
        var parallel = Threads(settings, cancellation);
        var warnings = result.Warnings.ToList();
        var isSolved = result.Status.IsSolved();
        await using var engine = new LocalEngine(parallel.MaxDegreeOfParallelism);
        Task<SolveResult> SolveAsync(Model derived) =>
            engine.SolveAsync(CompositeForm.Of(derived), settings, new(), cancellation);
        async Task<T?> TryAsync<T>(Option option, bool isWanted, bool canRun, Func<Task<T>> study)
            where T : class
        {
            if (!isWanted)
                return null;
            try
            {
                return canRun ? await study() : throw new UnpricedException("the solve gave no solution");
            }
            catch (Exception error)
            {
                var reason = cancellation.IsCancellationRequested ? "it was interrupted" : error.Message;
                warnings.Add($"{option.Name} was left out: {reason}.");
                return null;
            }
        }

        var hasPoint = double.IsFinite(result.Objective) && (isSolved || result.Status == SolveStatus.Limit);
        var findings = new Findings
        {
            Validation = await TryAsync(validate, count is not null, hasPoint, () =>
                Task.FromResult(Validate(model, count!.Value, point, settings, parallel, warnings))),
            Gap = await TryAsync(replications, samples is not null, isSolved, () =>
                OptimalityGap.EstimateAsync(model, point, (int)samples!.Value, SolveAsync, parallel)),
            MeanPlan = await TryAsync(vss, flags.GetValue(vss), isSolved, () =>
                InformationValue.OfStochasticSolutionAsync(model, result.Objective, SolveAsync, parallel)),
            Foresight = await TryAsync(evpi, flags.GetValue(evpi), isSolved, () =>
                InformationValue.OfPerfectInformationAsync(
                    Decisions.StartingAt(model, point), result.Objective, SolveAsync, parallel)),
        };
        return (result with { Warnings = warnings }, findings);
    }

    private static Appraisal Validate(
        Model model, long count, double[] point, RunSettings settings, ParallelOptions parallel, List<string> warnings)
    {
        var fresh = FreshSample.Of(model, count, ValidationPurpose);
        var appraisal = new Appraiser(fresh, point, settings.Solver.FeasibilityTolerance, parallel, model.Scenarios!.Count)
            .Appraise();
        warnings.AddRange(ThinTails.Warnings(model, "the solve"));
        warnings.AddRange(appraisal.Warnings.Select(warning => $"Out of sample: {warning}"));
        return appraisal;
    }
}
