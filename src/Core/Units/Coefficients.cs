using CompositeOpt.Core.Oracles;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Core.Units;

/// <summary>The sizes in one row of a problem that is linearised at a point.</summary>
/// <param name="Slope">The size of each variable's coefficient.</param>
/// <param name="Constant">The size of the constant term, or of the largest term at the point if that is more.</param>
internal sealed record Coefficients(SparseVector Slope, double Constant)
{
    public static Coefficients Of(LinearRow row, double[] point)
    {
        var side = double.IsFinite(row.Upper) ? row.Upper : double.IsFinite(row.Lower) ? row.Lower : 0;
        var sizes = row.Slope with { Values = Array.ConvertAll(row.Slope.Values, Math.Abs) };
        return new Coefficients(sizes, Math.Max(Math.Abs(side), sizes.Largest(point)));
    }

    /// <summary>
    /// The objective and the nonlinear constraints. The parts of a row add up by size, and never cancel.
    /// </summary>
    public static Coefficients[] At(EvaluatedPoint at, ProblemShape shape)
    {
        var values = shape.RowValues(at);
        var gradients = Gradients(at, shape);
        var sizes = Sums(at, shape, bySize: true);
        var rows = new Coefficients[values.Length];
        for (var row = 0; row < rows.Length; row++)
        {
            var constant = Math.Abs(values[row] - gradients[row].Dot(at.Point));
            rows[row] = new Coefficients(sizes[row], Math.Max(constant, sizes[row].Largest(at.Point)));
        }

        return rows;
    }

    /// <summary>A subgradient of each row.</summary>
    public static SparseVector[] Gradients(EvaluatedPoint at, ProblemShape shape) => Sums(at, shape, bySize: false);

    private static SparseVector[] Sums(EvaluatedPoint at, ProblemShape shape, bool bySize)
    {
        var cutsOfRow = new List<Cut>?[at.Smooth.Length];
        foreach (var cut in at.Terms.Highest(shape.Terms.Length))
            (cutsOfRow[shape.Terms[cut.Term].Row] ??= []).Add(cut);

        var sums = new SparseVector[cutsOfRow.Length];
        for (var row = 0; row < sums.Length; row++)
        {
            sums[row] = Part(at.Smooth[row].Gradient);
            if (cutsOfRow[row] is not { } cuts)
                continue;
            var dense = new double[at.Point.Length];
            sums[row].AddTo(dense, 1);
            foreach (var cut in cuts)
                Part(cut.Slope).AddTo(dense, 1);
            sums[row] = SparseVector.Of(dense);
        }

        return sums;

        SparseVector Part(SparseVector slope) =>
            bySize ? slope with { Values = Array.ConvertAll(slope.Values, Math.Abs) } : slope;
    }
}
