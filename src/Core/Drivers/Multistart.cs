using System.Diagnostics;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Core.Units;

namespace CompositeOpt.Core.Drivers;

/// <summary>
/// Solves from the given start and from further ones, and returns the best. Each start is solved as if alone, so the
/// answer does not depend on how many run at once. The iterations that are reported are those of the first, and a
/// checkpoint holds them all.
/// </summary>
/// <param name="newOracle">Makes the oracle for one start.</param>
/// <param name="hardSets">The sets that are constraints.</param>
/// <param name="options">The settings, with the number of starts and their seed.</param>
/// <param name="hooks">The host's hooks.</param>
internal sealed class Multistart(
    Func<ICompositeOracle> newOracle, IReadOnlyList<PlacedSet> hardSets, SolverOptions options, SolveHooks hooks)
{
    /// <summary>How far the starts are spread where there are no bounds, in sizes of the given start.</summary>
    private const double Reach = 3;

    /// <summary>Objectives that differ by fewer tolerances than this are taken for the same minimum.</summary>
    private const double Agreement = 100;

    /// <summary>The kinds of outcome, the best first.</summary>
    private enum Rank { Unbounded, Solved, Feasible, Infeasible, Undefined }

    public async Task<Outcome> RunAsync(int workers, Activity? span, Deadline deadline)
    {
        var first = newOracle();
        if (options.Starts == 1)
            return await new HardSetMethod(first, hardSets, options, hooks, deadline).RunAsync(span);

        var starts = Spread(first.Shape);
        var outcomes = new Outcome?[options.Starts];
        using var progress = new StartsProgress(options.Starts, hooks);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = workers };
        await Parallel.ForAsync(0, options.Starts, parallel, async (k, _) =>
        {
            outcomes[k] = progress.OutcomeOf(k);
            if (outcomes[k] is not null || (k > 0 && deadline.HasCome))
                return;
            try
            {
                var oracle = k == 0 ? first : new Restarted(newOracle(), starts[k]);
                var method = new HardSetMethod(oracle, hardSets, options, progress.HooksOf(k), deadline);
                var outcome = await method.RunAsync(null);
                outcomes[k] = outcome;
                if (outcome.Interruption == Interruption.None && !deadline.HasCome)
                    await progress.EndAsync(k, outcome);
            }
            catch (InputException fault) when (k > 0)
            {
                outcomes[k] = Outcome.Unevaluated(new Verdict(SolveStatus.Failed, fault.Message), starts[k]);
            }
            catch
            {
                await deadline.AbandonAsync();
                throw;
            }
        });

        var best = Summarise([.. outcomes.OfType<Outcome>()]);
        SolverTelemetry.RecordEnd(span, best.Status, first.Shape.Scenarios);
        return best;
    }

    /// <summary>
    /// A Latin hypercube over each variable's bounds, or, where those are missing or vast, around its start.
    /// </summary>
    private double[][] Spread(ProblemShape shape)
    {
        var random = new Random(options.StartSeed);
        var region = shape.Region;
        var given = shape.Region.Clamp(shape.Start);
        double[][] starts = [.. Enumerable.Range(0, options.Starts).Select(_ => (double[])given.Clone())];
        int[] strata = [.. Enumerable.Range(0, options.Starts - 1)];
        for (var j = 0; j < given.Length; j++)
        {
            var (lower, upper) = (region.ImpliedLower[j], region.ImpliedUpper[j]);
            var reach = Reach * (given[j] == 0 ? 1 : Math.Abs(given[j]));
            if (UnitSuggestion.IsVast(upper - lower, Math.Max(Math.Abs(given[j]), 1)))
                (lower, upper) = (Math.Max(lower, given[j] - reach), Math.Min(upper, given[j] + reach));
            random.Shuffle(strata);
            for (var k = 1; k < starts.Length; k++)
                starts[k][j] = lower + ((upper - lower) * (strata[k - 1] + random.NextDouble()) / strata.Length);
        }

        return starts;
    }

    private Outcome Summarise(List<Outcome> outcomes)
    {
        var ranked = outcomes.OrderBy(RankOf)
            .ThenBy(outcome => RankOf(outcome) <= Rank.Feasible ? outcome.RowValues[0] : outcome.Violation)
            .ToList();
        var distinct = Distinct(ranked);
        var solved = outcomes.Count(outcome => outcome.IsSolved);
        var values = distinct.Count(known => known.Status.IsSolved());
        var starts = (outcomes.Count == options.Starts ? "" : $"{outcomes.Count} of the ") + $"{options.Starts} starts";
        var tally = $"of which {solved} were solved, to {values} distinct {(values == 1 ? "value" : "values")}";
        var isRanked = RankOf(ranked[0]) != Rank.Undefined;
        return ranked[0] with
        {
            Message = isRanked ? $"{ranked[0].Message} It is the best of {starts}, {tally}." : ranked[0].Message,
            Counts = outcomes.Select(outcome => outcome.Counts).Aggregate((sum, counts) => sum.Plus(counts)),
            Evaluations = outcomes.Sum(outcome => outcome.Evaluations),
            Starts = distinct,
        };
    }

    private Rank RankOf(Outcome outcome) => outcome switch
    {
        { Status: SolveStatus.Unbounded } => Rank.Unbounded,
        { IsSolved: true } => Rank.Solved,
        _ when double.IsNaN(outcome.RowValues[0]) => Rank.Undefined,
        _ when outcome.Violation <= options.FeasibilityTolerance => Rank.Feasible,
        _ => double.IsFinite(outcome.Violation) ? Rank.Infeasible : Rank.Undefined,
    };

    /// <summary>Groups solved starts by their objectives, and the others by their statuses.</summary>
    private List<StartOutcome> Distinct(List<Outcome> ranked)
    {
        List<StartOutcome> distinct = [];
        foreach (var outcome in ranked)
        {
            var objective = outcome.RowValues[0];
            var margin = Agreement * options.Tolerance * Math.Max(Math.Abs(objective), outcome.SmallestScale);
            var same = outcome.IsSolved
                ? distinct.FindIndex(known => known.Status.IsSolved() && objective - known.Objective <= margin)
                : distinct.FindIndex(known => known.Status == outcome.Status);
            if (same < 0)
                distinct.Add(new StartOutcome(outcome.Status, objective, 1));
            else
                distinct[same] = distinct[same] with { Count = distinct[same].Count + 1 };
        }

        return distinct;
    }

    private sealed class Restarted(ICompositeOracle inner, double[] start)
        : OracleExtension(inner, inner.Shape with { Start = start })
    {
        protected override bool IsSameProblem => true;

        protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation) => smooth;
    }
}
