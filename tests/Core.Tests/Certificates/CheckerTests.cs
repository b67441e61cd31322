using CompositeOpt.Core.Certificates;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Tests.Certificates;

public sealed class CheckerTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [InlineData(10, 5 - 1e-8)]
    [InlineData(1e12, 5 - 1e3)]
    [InlineData(Infinity, -Infinity)]
    public void A_slope_that_is_left_over_is_paid_for_over_the_whole_range(double upper, double bound) =>
        Assert.Equal(bound, Checker.Bound(Kink(tilt: -1e-9, upper, [0.5, 0.5])), 1e-3 * Math.Min(upper, 1e12) * 1e-9);

    [Theory]
    [InlineData(-1e-12, -Infinity)]
    [InlineData(-1e-14, 5)]
    public void Without_a_range_only_rounding_is_forgiven(double tilt, double bound) =>
        Assert.Equal(bound, Checker.Bound(Kink(tilt, Infinity, [0.5, 0.5])));

    [Fact]
    public Task No_weights_however_wrong_give_a_bound_above_the_optimum() => Property.ForSeeds(300, seed =>
    {
        var random = new Random(seed);
        double Weight() => random.Next(3) == 0 ? 0 : Math.Pow(10, random.Next(-3, 4)) * (random.NextDouble() - 0.3);
        Assert.InRange(Checker.Bound(Kink(tilt: 0.25, upper: 7, [Weight(), Weight()])), -Infinity, 5);
    });

    [Fact]
    public void Weights_that_overflow_give_no_bound()
    {
        var evidence = Kink(tilt: 0, Infinity, [0.5, 0.5]);
        var vast = evidence.Multipliers with { Rows = [1e308] };
        Assert.Equal(-Infinity, Checker.Bound(evidence with { Multipliers = vast }));
    }

    [Fact]
    public void Refinement_mends_weights_that_are_a_little_off()
    {
        var rough = Kink(tilt: 0.25, Infinity, [0.375 + 1e-9, 0.625]);
        Assert.Equal(-Infinity, Checker.Bound(rough));
        Assert.Equal(5, Checker.Bound(Refinement.Of(rough, needed: 4, default).Evidence), 1e-12);
    }

    [Theory]
    [InlineData(2, 0, true)]
    [InlineData(1, 0, false)]
    [InlineData(2, 1e-11, false)]
    public void Rows_are_infeasible_only_if_they_cancel_in_every_variable(double least, double leak, bool isProved)
    {
        // x + y ≤ 1 and x + (1 + leak)·y ≥ least, which meet far away if there is any leak.
        LinearRow[] rows =
        [
            new(SparseVector.Of([1, 1]), -Infinity, 1, "at most"),
            new(SparseVector.Of([1, 1 + leak]), least, Infinity, "at least"),
        ];
        var shape = Shape(new Polyhedron([-Infinity, -Infinity], [Infinity, Infinity], rows), terms: 0);
        var model = new LocalModel(shape, [0, 0], [new Tangent(0, SparseVector.Empty)], [], []);
        Assert.Equal(isProved, Checker.ProvesInfeasible(new Evidence(model, new Multipliers([0], [], [1, -1]))));
    }

    [Theory]
    [InlineData(SolveStatus.Optimal, 10, 0, 10 - 1e-7, SolveStatus.Optimal)]
    [InlineData(SolveStatus.Optimal, 10, 0, 9, SolveStatus.Limit)]
    [InlineData(SolveStatus.Optimal, 10, 0, 11, SolveStatus.Limit)]
    [InlineData(SolveStatus.Optimal, 10, 0, -Infinity, SolveStatus.Limit)]
    [InlineData(SolveStatus.Stationary, 10, 0, -Infinity, SolveStatus.Stationary)]
    [InlineData(SolveStatus.Stationary, 10, 0, 9, SolveStatus.Limit)]
    [InlineData(SolveStatus.Stationary, 10, 1e-3, -Infinity, SolveStatus.Limit)]
    [InlineData(SolveStatus.Stationary, double.NaN, 0, -Infinity, SolveStatus.Limit)]
    public void An_outcome_that_contradicts_itself_is_a_limit(
        SolveStatus claimed, double objective, double violation, double bound, SolveStatus expected)
    {
        var outcome = new Outcome(claimed, "", []) { RowValues = [objective], Violation = violation };
        outcome = outcome with { LowerBound = bound };
        var reconciled = outcome.Reconciled(new SolverOptions());
        Assert.Equal(expected, reconciled.Status);
        Assert.False(reconciled.LowerBound > objective);
    }

    /// <summary>5 + tilt·x + |x| at 0, for x from −upper to upper, with a weight for each side of the kink.</summary>
    private static Evidence Kink(double tilt, double upper, double[] weights)
    {
        var shape = Shape(new Polyhedron([-upper], [upper], []), terms: 1);
        BundleCut Side(double slope) => new() { Term = 0, Level = 0, Slope = SparseVector.Of([slope]) };
        var model = new LocalModel(shape, [0], [new Tangent(5, SparseVector.Of([tilt]))], [0], [Side(1), Side(-1)]);
        return new Evidence(model, new Multipliers([1], weights, []));
    }

    private static ProblemShape Shape(Polyhedron region, int terms) => new()
    {
        Start = new double[region.Lower.Length],
        Region = region,
        Rows = [RowKind.Objective],
        Terms = [.. Enumerable.Repeat(new Term(0, CutLife.Global), terms)],
    };
}
