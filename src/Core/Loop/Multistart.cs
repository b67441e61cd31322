using System.Diagnostics;
using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;

namespace CompositeOpt.Core.Loop;

/// <summary>
/// Solves from the given start and from further ones, and returns the best. Each start is solved as if alone, so the answer does
/// not depend on how many run at once. Progress and checkpoints are those of the first; after a resumption the others run again.
/// </summary>
/// <param name="newOracle">Makes the oracle for one start.</param>
/// <param name="hardSets">The sets that are constraints.</param>
/// <param name="options">The settings, with the number of starts and their seed.</param>
/// <param name="hooks">The host's hooks.</param>
internal sealed class Multistart(
    Func<ICompositeOracle> newOracle, IReadOnlyList<PlacedSet> hardSets, SolverOptions options, SolveHooks hooks)
{
    public async Task<Outcome> RunAsync(int workers, Activity? span, CancellationToken cancellation)
    {
        var first = newOracle();
        if (options.Starts == 1)
            return await new HardSetMethod(first, hardSets, options, hooks).RunAsync(span, cancellation);

        var (starts, outcomes, clock) = (Spread(first.Shape), new Outcome?[options.Starts], Stopwatch.StartNew());
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        await Parallel.ForAsync(0, options.Starts, new ParallelOptions { MaxDegreeOfParallelism = workers }, async (k, _) =>
        {
            var left = options.TimeLimit - clock.Elapsed;
            if (k > 0 && (abandon.IsCancellationRequested || left <= TimeSpan.Zero))
                return;
            try
            {
                outcomes[k] = await (k == 0
                    ? new HardSetMethod(first, hardSets, options, hooks)
                    : new HardSetMethod(
                        new Restarted(newOracle(), starts[k]), hardSets, options with { TimeLimit = left }, new SolveHooks()))
                    .RunAsync(null, abandon.Token);
            }
            catch (InputException fault) when (k > 0)
            {
                outcomes[k] = new Outcome(SolveStatus.Failed, fault.Message, starts[k])
                {
                    RowValues = [double.NaN],
                    Violation = double.NaN,
                };
            }
            catch
            {
                await abandon.CancelAsync();
                throw;
            }
        });

        var best = Summarise([.. outcomes.OfType<Outcome>()]);
        span?.SetTag("compositeopt.status", best.Status.ToString()).SetTag("compositeopt.scenarios", first.Shape.Scenarios);
        return best;
    }

    private static bool IsSolved(SolveStatus status) => status is SolveStatus.Optimal or SolveStatus.Stationary;

    /// <summary>A Latin hypercube over each variable's bounds, or, where those are missing or vast, around its start.</summary>
    private double[][] Spread(ProblemShape shape)
    {
        var (random, region, given) = (new Random(options.StartSeed), shape.Region, shape.Region.Clamp(shape.Start));
        double[][] starts = [.. Enumerable.Range(0, options.Starts).Select(_ => (double[])given.Clone())];
        int[] strata = [.. Enumerable.Range(0, options.Starts - 1)];
        for (var j = 0; j < given.Length; j++)
        {
            var (lower, upper, reach) =
                (region.ImpliedLower[j], region.ImpliedUpper[j], given[j] == 0 ? 3 : 3 * Math.Abs(given[j]));
            if (!(upper - lower <= 1e4 * Math.Max(Math.Abs(given[j]), 1)))
                (lower, upper) = (Math.Max(lower, given[j] - reach), Math.Min(upper, given[j] + reach));
            random.Shuffle(strata);
            for (var k = 1; k < starts.Length; k++)
                starts[k][j] = lower + ((upper - lower) * (strata[k - 1] + random.NextDouble()) / strata.Length);
        }

        return starts;
    }

    private Outcome Summarise(List<Outcome> outcomes)
    {
        int Rank(Outcome outcome) => outcome.Status == SolveStatus.Unbounded ? 0
            : IsSolved(outcome.Status) ? 1
            : outcome.Violation <= options.FeasibilityTolerance ? 2
            : double.IsFinite(outcome.Violation) ? 3 : 4;
        var ranked = outcomes.OrderBy(Rank)
            .ThenBy(outcome => Rank(outcome) < 3 ? outcome.RowValues[0] : outcome.Violation).ToList();

        List<StartOutcome> distinct = [];
        foreach (var (status, value) in ranked.Select(outcome => (outcome.Status, outcome.RowValues[0])))
        {
            var same = distinct.FindIndex(known => !IsSolved(status) ? known.Status == status : IsSolved(known.Status)
                && value - known.Objective <= 100 * options.Tolerance * Math.Max(Math.Abs(value), StoppingTest.SmallestScale));
            if (same < 0)
                distinct.Add(new StartOutcome(status, value, 1));
            else
                distinct[same] = distinct[same] with { Count = distinct[same].Count + 1 };
        }

        var (solved, values) =
            (outcomes.Count(outcome => IsSolved(outcome.Status)), distinct.Count(known => IsSolved(known.Status)));
        int Total(Func<IterationCounts, int> count) => outcomes.Sum(outcome => count(outcome.Counts));
        return ranked[0] with
        {
            Message = $"{ranked[0].Message} It is the best of {options.Starts} starts, of which {solved} were solved, "
                + $"to {values} distinct {(values == 1 ? "value" : "values")}.",
            Counts = new IterationCounts(
                Total(c => c.Outer), Total(c => c.Serious), Total(c => c.Null), Total(c => c.Backtracking)),
            Evaluations = outcomes.Sum(outcome => outcome.Evaluations),
            Starts = distinct,
        };
    }

    private sealed class Restarted(ICompositeOracle inner, double[] start)
        : OracleExtension(inner, inner.Shape with { Start = start })
    {
        protected override Tangent[] Extend(Tangent[] smooth, double[] point, Approximation approximation) => smooth;
    }
}
