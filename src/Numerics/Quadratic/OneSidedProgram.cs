using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// A program over z = (d, r) with every row and bound written as a·z ≤ b or a·z = b, the largest entry of a being 1.
/// The inequalities come first.
/// </summary>
internal sealed class OneSidedProgram
{
    private readonly QuadraticProgram program;
    private readonly (int Index, double Factor)[] origins;

    public OneSidedProgram(QuadraticProgram program)
    {
        this.program = program;
        Cost = [.. program.Cost, .. program.EpigraphCost];
        Hessian = new SparseVector[Cost.Length];
        for (var j = 0; j < Cost.Length; j++)
            Hessian[j] = j < StepLength ? HessianRow(j) : SparseVector.Empty;

        List<Side> inequalities = [], equalities = [];
        for (var index = 0; index < program.Rows.Count + StepLength; index++)
        {
            var row = program.RowOrBound(index);
            if (double.IsFinite(row.Upper))
                (row.Lower == row.Upper ? equalities : inequalities).Add(SideOf(index, row, 1, row.Upper));
            if (double.IsFinite(row.Lower) && row.Lower != row.Upper)
                inequalities.Add(SideOf(index, row, -1, row.Lower));
        }

        Inequalities = inequalities.Count;
        Side[] sides = [.. inequalities, .. equalities];
        Rows = Array.ConvertAll(sides, side => side.Row);
        Levels = Array.ConvertAll(sides, side => side.Level);
        origins = Array.ConvertAll(sides, side => (side.Index, side.Factor));
    }

    public int StepLength => program.Cost.Length;

    public double[] Cost { get; }

    public SparseVector[] Hessian { get; }

    public SparseVector[] Rows { get; }

    public double[] Levels { get; }

    public int Inequalities { get; }

    /// <summary>Restates a point and multipliers in the terms of the original program.</summary>
    public QuadraticSolution Restate(QuadraticStatus status, double[] point, double[] multipliers)
    {
        var all = new double[program.Rows.Count + StepLength];
        for (var k = 0; k < multipliers.Length; k++)
            all[origins[k].Index] += origins[k].Factor * multipliers[k];

        var step = point[..StepLength];
        var ofBounds = all[^StepLength..];
        for (var j = 0; j < step.Length; j++)
            step[j] = Math.Min(Math.Max(step[j], program.Lower[j]), program.Upper[j]);
        return new QuadraticSolution(status, step, point[StepLength..], all[..^StepLength], ofBounds);
    }

    /// <summary>The proof of infeasibility that some multipliers give; null if they give none.</summary>
    public QuadraticSolution? Refute(double[] multipliers)
    {
        var restated = Restate(QuadraticStatus.Inaccurate, new double[Cost.Length], multipliers);
        return FarkasCertificate.Verify(program, restated.RowMultipliers);
    }

    private SparseVector HessianRow(int j)
    {
        if (program.Curvature is null)
            return new SparseVector([j], [program.Diagonal[j]]);

        var row = program.Curvature[(j * StepLength)..((j + 1) * StepLength)];
        row[j] += program.Diagonal[j];
        return SparseVector.Of(row);
    }

    private Side SideOf(int index, QuadraticRow row, int sign, double level)
    {
        int[] indices = [.. row.Slope.Indices, .. row.Epigraph.Indices];
        double[] values = [.. row.Slope.Values, .. row.Epigraph.Values];
        var largest = values.Largest();
        var factor = largest > 0 ? sign / largest : sign;
        var kept = 0;
        for (var k = 0; k < indices.Length; k++)
        {
            if (values[k] == 0)
                continue;
            indices[kept] = indices[k] + (k < row.Slope.Indices.Length ? 0 : StepLength);
            values[kept] = factor * values[k];
            kept++;
        }

        var entries = kept == indices.Length
            ? new SparseVector(indices, values)
            : new SparseVector(indices[..kept], values[..kept]);
        return new Side(index, factor, entries, factor * level);
    }

    private sealed record Side(int Index, double Factor, SparseVector Row, double Level);
}
