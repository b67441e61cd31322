using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Programs;

/// <summary>
/// The reduced cost of each column and the activity of each row at a primal–dual point, each with the sum of the sizes
/// of its terms, and what they show about the point.
/// </summary>
internal sealed class Residuals
{
    /// <summary>
    /// A reduced cost below this share of its terms has cancelled. It is half of what a certificate allows, since that
    /// sums the terms in another order.
    /// </summary>
    private const double Cancelled = 5e-14;

    /// <summary>A row is met if it is violated by at most this share of its terms, or of the largest value.</summary>
    private const double Feasibility = 1e-13;

    /// <summary>The largest value excuses no more than this violation, in the caller's units.</summary>
    private const double MostExcused = 1e-9;

    /// <summary>The duality gap that is accepted, relative to the objective.</summary>
    private const double Gap = 1e-9;

    /// <summary>An objective counts as at least this share of its terms, since those may cancel.</summary>
    private const double LeastObjective = 1e-4;

    private readonly ScaledProgram program;
    private readonly double[] point;
    private readonly double largestValue;

    public Residuals(ScaledProgram program, double[] point)
        : this(program, point, program.Cost)
    {
    }

    private Residuals(ScaledProgram program, double[] point, double[] cost)
    {
        this.program = program;
        this.point = point;
        largestValue = Dense.Largest(point.AsSpan(0, program.ColumnCount));
        var (sums, sizes) = (new double[point.Length], new double[point.Length]);
        var (_, starts, neighbours, entries) = program.Couplings;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            var curved = program.Curvature[node] * point[node];
            sums[node] = cost[node] + curved;
            sizes[node] = Math.Abs(cost[node]) + Math.Abs(curved);
        }

        for (var node = 0; node < point.Length; node++)
        {
            var value = point[node];
            for (int k = starts[node], end = value == 0 ? k : starts[node + 1]; k < end; k++)
            {
                var term = entries[k] * value;
                sums[neighbours[k]] += term;
                sizes[neighbours[k]] += Math.Abs(term);
            }
        }

        (Sums, Sizes) = (sums, sizes);
    }

    public double[] Sums { get; }

    public double[] Sizes { get; }

    /// <summary>The rates at which the sums change along a direction.</summary>
    public static Residuals OfRay(ScaledProgram program, double[] ray) => new(program, ray, new double[ray.Length]);

    public bool HasCancelled(int column) => Math.Abs(Sums[column]) <= Tolerance(column);

    /// <summary>What is accepted as the rounding of a column's reduced cost, or of a row's activity.</summary>
    public double Tolerance(int node) => node < program.ColumnCount
        ? Cancelled * Sizes[node]
        : Feasibility * Sizes[node] + Math.Min(Feasibility * largestValue, MostExcused / program.UnitOf(node));

    /// <summary>
    /// The worst of the violations and the duality gap, as a multiple of what is accepted. A reduced cost that points
    /// to no bound is never accepted, and counts by its size. Values and multipliers must be within their bounds.
    /// </summary>
    public double Error()
    {
        double gap = 0, violation = 0, unpaid = 0, objective = 0, terms = 0;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            var (value, slope) = (point[node], Sums[node]);
            var bound = slope > 0 ? program.Lower[node] : program.Upper[node];
            objective += value * (slope + program.Cost[node]) / 2;
            terms += Math.Abs(value) * Sizes[node];
            if (HasCancelled(node))
                continue;
            if (double.IsFinite(bound))
                gap += slope * (value - bound);
            else
                unpaid = Math.Max(unpaid, Math.Abs(slope));
        }

        for (var node = program.ColumnCount; node < point.Length; node++)
        {
            var (activity, multiplier) = (Sums[node], point[node]);
            objective -= multiplier * activity / 2;
            if (multiplier != 0)
                gap += Math.Abs(multiplier * (activity - (multiplier < 0 ? program.Lower[node] : program.Upper[node])));
            var excess = Math.Max(program.Lower[node] - activity, activity - program.Upper[node]);
            if (excess > 0)
                violation = Math.Max(violation, excess / Tolerance(node));
        }

        // In these units the largest cost is about 1.
        var dualViolation = unpaid == 0 ? 0 : 2 + unpaid / Cancelled;
        var accepted = Gap * Math.Max(Math.Abs(objective), LeastObjective * terms) + Dense.Epsilon * Dense.Epsilon;
        var error = Math.Max(Math.Max(violation, dualViolation), gap / accepted);
        return double.IsNaN(error) ? double.PositiveInfinity : error;
    }
}
