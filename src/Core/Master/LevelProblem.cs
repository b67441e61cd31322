using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Core.Master;

/// <summary>The answer to a <see cref="LevelProblem"/>.</summary>
/// <param name="Way">
/// From the centre to the nearest point, which may be too short to add to it; null if none was found.
/// </param>
/// <param name="Multipliers">Otherwise those that should show that there is none, up to a common factor.</param>
internal sealed record LevelSolution(double[]? Way, Multipliers Multipliers);

/// <summary>Finds the point of X nearest to the centre at which the model of each row is within a limit.</summary>
internal static class LevelProblem
{
    /// <param name="model">The model.</param>
    /// <param name="limits">The limit on each row, which for an equality holds on both sides.</param>
    /// <param name="scaling">Units in which the limits lie about 1 from the centre.</param>
    /// <param name="metric">What measures the distance.</param>
    /// <param name="cancellation">Stops the solver.</param>
    public static LevelSolution Solve(
        LocalModel model, double[] limits, Scaling scaling, Metric metric, CancellationToken cancellation)
    {
        var common = new ModelRows(model, scaling);
        var (rows, likelyActive) = common.Cuts();
        var terms = common.TermsOfRows();
        for (var row = 0; row < limits.Length; row++)
        {
            var floor = model.Shape.Rows[row] == RowKind.Equality ? -limits[row] : double.NegativeInfinity;
            var sum = new SparseVector([.. terms[row]], SlopeArithmetic.Filled(terms[row].Count, 1));
            double Room(double side) => (side - model.RowValues[row]) / scaling.Rows[row];
            rows.Add(new QuadraticRow(common.SlopeOf(row), sum, Room(floor), Room(limits[row])));
        }

        common.AddRegion(rows);
        var (lower, upper) = model.Shape.Region.StepBounds(model.Centre, scaling.Variables);
        var program = new QuadraticProgram
        {
            Diagonal = metric.DefiniteDiagonal(lower.Length),
            Curvature = metric.Matrix,
            Cost = new double[lower.Length],
            EpigraphCost = new double[model.TermValues.Length],
            Lower = lower,
            Upper = upper,
            Rows = rows,
            LikelyActiveRows = likelyActive,
        };
        var solution = QuadraticSolver.Solve(program, cancellation);

        // Where there is no point the multipliers grow without end, and only their proportions count.
        var largest = solution.RowMultipliers.Largest();
        var scaled = Array.ConvertAll(solution.RowMultipliers, multiplier => largest > 0 ? multiplier / largest : 0);
        var weights = new double[limits.Length];
        for (var row = 0; row < weights.Length; row++)
            weights[row] = scaled[model.Cuts.Count + row] * scaling.Rows[0] / scaling.Rows[row];
        var isFound = solution.Status == QuadraticStatus.Solved && double.IsFinite(solution.Step.Largest());
        double[]? way = isFound ? [.. solution.Step.Zip(scaling.Variables, (step, unit) => step * unit)] : null;
        return new LevelSolution(way, common.Unscale(scaled, weights));
    }
}
