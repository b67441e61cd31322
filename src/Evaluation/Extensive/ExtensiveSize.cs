using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Extensive;

/// <summary>How large a model's extensive form would be, as told from that of its first few scenarios.</summary>
/// <param name="Entries">About how many entries, rows and columns it has together.</param>
/// <param name="Obstacle">Why there is no such form, if there is none.</param>
internal sealed record ExtensiveSize(double Entries, string? Obstacle)
{
    /// <summary>Entries may be 0 in some scenarios, so the growth is taken over so many.</summary>
    private const int SampledScenarios = 4;

    /// <summary>A transport plan has a row for each pair of scenarios, with three entries.</summary>
    private const int EntriesPerPair = 4;

    /// <summary>The form itself, if those few scenarios are all.</summary>
    public NamedProgram? Whole { get; init; }

    public bool IsWithin(int most) => Obstacle is null && Entries <= most;

    public static ExtensiveSize Of(Model model)
    {
        // A limit on a probability is solved through buffered ones, and others of about that size.
        static Constraint Buffered(Constraint limit) => limit.Relation == Relation.ProbabilityAtMost
            ? limit with { Relation = Relation.BufferedProbabilityAtMost }
            : limit;
        model = model with { Constraints = [.. model.Constraints.Select(Buffered)] };
        var scenarios = model.Scenarios?.Count ?? 0;
        try
        {
            var leading = FormOf(model, Math.Min(scenarios, SampledScenarios));
            var sampled = SizeOf(leading);
            if (scenarios <= SampledScenarios)
                return new(sampled, null) { Whole = leading };
            var measured = (sampled - SizeOf(FormOf(model, 1))) / (SampledScenarios - 1);
            var growth = Math.Max(measured, model.Scenarios!.Columns.Count + 1);
            var plans = Graph.Reachable(model.AllRoots()).Count(node => node.Operation is DroWasserstein);
            return new(sampled + (growth * scenarios) + ((double)EntriesPerPair * plans * scenarios * scenarios), null);
        }
        catch (InputException refusal)
        {
            return new(double.PositiveInfinity, refusal.Cause);
        }
    }

    private static NamedProgram FormOf(Model model, long scenarios) =>
        ExtensiveForm.Of(model, scenarios, LinearProgramBuilder.MostEntries, CancellationToken.None);

    private static double SizeOf(NamedProgram form)
    {
        var matrix = form.Program.Matrix;
        return (double)matrix.Values.Length + matrix.RowCount + matrix.ColumnCount;
    }
}
