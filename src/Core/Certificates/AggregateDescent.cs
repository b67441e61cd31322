using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Certificates;

/// <summary>A direction from an aggregate's mean.</summary>
/// <param name="Way">The direction, about as long as the way to the least value along it.</param>
/// <param name="Longest">The largest multiple of it that stays in X.</param>
/// <param name="Weights">The change of the weights that goes with it.</param>
internal sealed record Descent(double[] Way, double Longest, WeightChanges Weights);

/// <summary>
/// Finds the directions in which to move an aggregate's mean, so that its slope cancels. Each solves a quadratic
/// program in the method's metric for what is left of the slope, magnified to a size of 1, with every constraint that
/// has a weight held. The two loops of BFGS around that make the directions conjugate, so the metric need not be good.
/// </summary>
internal sealed class AggregateDescent(Aggregate aggregate, ProblemShape shape, Scaling scaling, Metric metric)
{
    /// <summary>A slope below this part of its coefficients is noise, well within what the checker forgives.</summary>
    private const double Noise = Lagrangian.Rounding / 32;

    /// <summary>A side that is further than this in the magnified program is left out of it.</summary>
    private const double Distant = 1e6;

    /// <summary>A step that is within this part of the way to a bound reaches it.</summary>
    private const double Reached = 1e-9;

    private readonly double[] diagonal = metric.DefiniteDiagonal(shape.Start.Length);
    private readonly List<SecantPair> pairs = [];

    // Whether the last direction met a constraint that earlier ones were free to cross.
    private bool isBlocked;

    private Polyhedron Region => shape.Region;

    private double[] Units => scaling.Variables;

    /// <summary>The next direction; null if the program could not be solved.</summary>
    public Descent? Next(CancellationToken cancellation)
    {
        var descent = Solve(cancellation);
        if (pairs.Count == 0 || (descent is not null && !isBlocked))
            return descent;
        pairs.Clear();
        return Solve(cancellation);
    }

    /// <summary>Notes how the slope changed along the last direction.</summary>
    public void Learn(SecantPair pair)
    {
        if (!isBlocked && pair.Step.Dot(pair.Change) > 0)
            pairs.Add(pair);
    }

    /// <summary>The point at a multiple of a direction, exactly on any bound that it reaches.</summary>
    public double[] Along(double[] way, double length)
    {
        double[] point = [.. aggregate.Mean];
        for (var j = 0; j < point.Length; j++)
        {
            var bound = way[j] > 0 ? Region.Upper[j] : Region.Lower[j];
            var isReached = way[j] != 0 && length * way[j] / (bound - point[j]) >= 1 - Reached;
            point[j] = isReached ? bound : point[j] + (length * way[j]);
        }

        return Region.Clamp(point);
    }

    private Descent? Solve(CancellationToken cancellation)
    {
        var sum = aggregate.Sum;
        var isHeld = new bool[Units.Length];
        var slope = new double[Units.Length];
        for (var j = 0; j < slope.Length; j++)
        {
            var entry = Math.Abs(sum.Slope[j]) > Noise * sum.Coefficients[j] ? sum.Slope[j] : 0;
            isHeld[j] = entry != 0 && aggregate.Mean[j] == (entry > 0 ? Region.Lower[j] : Region.Upper[j]);
            slope[j] = isHeld[j] ? 0 : entry;
        }

        var shares = TakeOutEarlierChanges(slope);
        var changes = new WeightChanges(aggregate.Evidence.Model, sum.Multipliers, aggregate.OwnTerms);
        if (Precondition(slope, isHeld, changes, cancellation) is not { } way)
            return null;

        PutBackEarlierSteps(way, shares);
        var longest = Longest(way);
        isBlocked |= longest <= 1 + Reached || way.Where((entry, j) => isHeld[j] && entry != 0).Any();
        return new Descent(way, longest, changes);
    }

    private double[] TakeOutEarlierChanges(double[] slope)
    {
        var shares = new double[pairs.Count];
        for (var k = pairs.Count - 1; k >= 0; k--)
        {
            var (step, change) = pairs[k];
            shares[k] = Dense.Dot(step, slope) / Dense.Dot(step, change);
            Dense.Add(slope, -shares[k], change);
        }

        return shares;
    }

    private void PutBackEarlierSteps(double[] way, double[] shares)
    {
        foreach (var ((step, change), share) in pairs.Zip(shares))
            Dense.Add(way, -share - (Dense.Dot(change, way) / Dense.Dot(step, change)), step);
    }

    /// <summary>The metric's step for a slope. The program's multipliers are applied as changes of weights.</summary>
    private double[]? Precondition(double[] slope, bool[] isHeld, WeightChanges changes, CancellationToken cancellation)
    {
        double[] cost = [.. slope.Select((entry, j) => isHeld[j] ? 0 : entry * Units[j] / scaling.Rows[0])];
        var size = cost.Largest();
        if (!(size > 0))
            return null;

        var units = Array.ConvertAll(Units, unit => size * unit);
        var (lower, upper) = Region.StepBounds(aggregate.Mean, units);
        var offset = aggregate.Offset;
        var near = changes.All.Select(change => (Change: change, Row: RowOf(change, units, offset)))
            .Where(entry => double.IsFinite(entry.Row.Lower) || double.IsFinite(entry.Row.Upper)).ToList();
        var program = new QuadraticProgram
        {
            Diagonal = diagonal,
            Curvature = metric.Matrix,
            Cost = Array.ConvertAll(cost, entry => entry / size),
            EpigraphCost = [],
            Lower = [.. lower.Select((side, j) => isHeld[j] ? 0 : Near(side))],
            Upper = [.. upper.Select((side, j) => isHeld[j] ? 0 : Near(side))],
            Rows = near.ConvertAll(entry => entry.Row),
        };
        var solution = QuadraticSolver.Solve(program, cancellation);
        var isFinite = double.IsFinite(solution.Step.Largest() + solution.RowMultipliers.Largest());
        if (solution.Status == QuadraticStatus.Infeasible || !isFinite)
            return null;

        isBlocked = false;
        foreach (var ((change, _), multiplier) in near.Zip(solution.RowMultipliers))
        {
            change.Apply(multiplier * size * scaling.Rows[0] / Polyhedron.UnitOf(change.Slope, Units));
            isBlocked |= multiplier != 0 && !change.IsWeighted;
        }

        // An interior-point method ends just short of a bound that has a multiplier.
        double StepOf(int j) => solution.BoundMultipliers[j] == 0 && !isHeld[j]
            ? Math.Clamp(solution.Step[j], program.Lower[j], program.Upper[j])
            : solution.BoundMultipliers[j] > 0 ? program.Upper[j] : program.Lower[j];
        return [.. units.Select((unit, j) => unit * StepOf(j))];
    }

    private static double Near(double side) => Math.Abs(side) > Distant ? side * double.PositiveInfinity : side;

    private static QuadraticRow RowOf(WeightChange change, double[] units, double[] offset)
    {
        var unit = Polyhedron.UnitOf(change.Slope, units);
        var used = change.Slope.Dot(offset);
        var lower = change.IsWeighted ? 0 : Near(Math.Min(change.Lower - used, 0) / unit);
        var upper = change.IsWeighted ? 0 : Near(Math.Max(change.Upper - used, 0) / unit);
        return new QuadraticRow(change.Slope.Scaled(units, 1 / unit), SparseVector.Empty, lower, upper);
    }

    private double Longest(double[] way)
    {
        var mean = aggregate.Mean;
        var longest = double.PositiveInfinity;
        for (var j = 0; j < way.Length; j++)
        {
            if (way[j] != 0)
                longest = Math.Min(longest, ((way[j] > 0 ? Region.Upper[j] : Region.Lower[j]) - mean[j]) / way[j]);
        }

        var largest = way.Largest();
        foreach (var row in Region.Rows)
        {
            // A row that the direction follows has a rate that is only the solver's error.
            var rate = row.Slope.Dot(way);
            if (Math.Abs(rate) > Reached * row.Slope.Values.Largest() * largest)
                longest = Math.Min(longest, ((rate > 0 ? row.Upper : row.Lower) - row.Slope.Dot(mean)) / rate);
        }

        return Math.Max(longest, 0);
    }
}
