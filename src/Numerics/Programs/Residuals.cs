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

    public Residuals(ScaledProgram program, double[] point)
    {
        this.program = program;
        this.point = point;
        var (sums, sizes) = (new double[point.Length], new double[point.Length]);
        var (_, starts, neighbours, entries) = program.Couplings;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            var curved = program.Curvature[node] * point[node];
            sums[node] = program.Cost[node] + curved;
            sizes[node] = Math.Abs(program.Cost[node]) + Math.Abs(curved);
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

    public bool HasCancelled(int column) => Math.Abs(Sums[column]) <= Cancelled * Sizes[column];

    /// <summary>
    /// The worse of the violation and the duality gap, as a multiple of what is accepted. The gap is infinite if some
    /// reduced cost or multiplier points to no bound. The columns must be within their bounds.
    /// </summary>
    public double Error()
    {
        var largest = Dense.Largest(point.AsSpan(0, program.ColumnCount));
        double gap = 0, violation = 0, objective = 0, terms = 0;
        for (var node = 0; node < program.ColumnCount; node++)
        {
            var (value, slope) = (point[node], Sums[node]);
            objective += value * (slope + program.Cost[node]) / 2;
            terms += Math.Abs(value) * Sizes[node];
            if (!HasCancelled(node))
                gap += slope * (value - (slope > 0 ? program.Lower[node] : program.Upper[node]));
        }

        for (var node = program.ColumnCount; node < point.Length; node++)
        {
            var (activity, multiplier) = (Sums[node], point[node]);
            objective -= multiplier * activity / 2;
            if (multiplier != 0)
                gap += Math.Abs(multiplier * (activity - (multiplier < 0 ? program.Lower[node] : program.Upper[node])));
            var excess = Math.Max(program.Lower[node] - activity, activity - program.Upper[node]);
            var excused = Math.Min(Feasibility * largest, MostExcused / program.UnitOf(node));
            if (excess > 0)
                violation = Math.Max(violation, excess / (Feasibility * Sizes[node] + excused));
        }

        var accepted = Gap * Math.Max(Math.Abs(objective), LeastObjective * terms) + Dense.Epsilon * Dense.Epsilon;
        var error = Math.Max(violation, gap / accepted);
        return double.IsNaN(error) ? double.PositiveInfinity : error;
    }
}
