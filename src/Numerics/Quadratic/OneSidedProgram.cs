using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Numerics.Quadratic;

/// <summary>
/// A program over z = (d, r) with every row and bound written as a·z ≤ b or a·z = b. The inequalities come first. The
/// unit of each epigraph variable is what a unit step can change it by, and the largest entry of each a is 1.
/// </summary>
internal sealed class OneSidedProgram
{
    private readonly QuadraticProgram program;
    private readonly double[] epigraphUnits;
    private readonly Side[] sides;

    public OneSidedProgram(QuadraticProgram program, CancellationToken cancellation)
    {
        this.program = program;
        epigraphUnits = EpigraphUnits(program);
        Cost = [.. program.Cost, .. program.EpigraphCost.Select((cost, i) => cost * epigraphUnits[i])];
        Hessian = program.Curvature?.Plus(program.Diagonal) ?? new HessianParts(program.Diagonal, null, [], []);
        LeastDiagonal = program.Diagonal.DefaultIfEmpty(1).Min();

        List<Side> inequalities = [], equalities = [];
        for (var index = 0; index < program.Rows.Count + StepLength; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            var row = program.RowOrBound(index);
            if (double.IsFinite(row.Upper))
                (row.Lower == row.Upper ? equalities : inequalities).Add(SideOf(index, row, 1, row.Upper));
            if (double.IsFinite(row.Lower) && row.Lower != row.Upper)
                inequalities.Add(SideOf(index, row, -1, row.Lower));
        }

        Inequalities = inequalities.Count;
        sides = [.. inequalities, .. equalities];
        Rows = Array.ConvertAll(sides, side => side.Row);
        Levels = Array.ConvertAll(sides, side => side.Level);
    }

    public int StepLength => program.Cost.Length;

    public double[] Cost { get; }

    /// <summary>The Hessian in d.</summary>
    public HessianParts Hessian { get; }

    public double LeastDiagonal { get; }

    public SparseVector[] Rows { get; }

    public double[] Levels { get; }

    public int Inequalities { get; }

    public bool IsBound(int row) => sides[row].Index >= program.Rows.Count;

    /// <summary>For each row, whether the caller expects it to be active.</summary>
    public bool[] LikelyActive()
    {
        var isLikely = new bool[program.Rows.Count + StepLength];
        foreach (var index in program.LikelyActiveRows)
            isLikely[index] = true;
        return Array.ConvertAll(sides, side => isLikely[side.Index]);
    }

    /// <summary>Writes the product of the Hessian and a point.</summary>
    public void MultiplyHessian(double[] point, double[] product)
    {
        Array.Clear(product);
        program.AddHessianProduct(product, point);
    }

    /// <summary>Restates a point and multipliers in the terms of the original program.</summary>
    public QuadraticSolution Restate(QuadraticStatus status, double[] point, double[] multipliers)
    {
        var step = point[..StepLength];
        for (var j = 0; j < step.Length; j++)
            step[j] = Math.Min(Math.Max(step[j], program.Lower[j]), program.Upper[j]);
        double[] epigraph = [.. epigraphUnits.Select((unit, i) => unit * point[StepLength + i])];
        var all = Restate(multipliers);
        return new QuadraticSolution(status, step, epigraph, all[..^StepLength], all[^StepLength..]);
    }

    /// <summary>The proof of infeasibility that some multipliers give; null if they give none.</summary>
    public QuadraticSolution? Refute(double[] multipliers) =>
        FarkasCertificate.Verify(program, Restate(multipliers)[..^StepLength]);

    /// <summary>
    /// A row that bounds an epigraph variable gives it the size of its other terms. Those may be epigraph variables
    /// too, as in a penalty on a sum of terms, so the sizes are passed on until no more variables get one.
    /// </summary>
    private static double[] EpigraphUnits(QuadraticProgram program)
    {
        var units = new double[program.EpigraphCost.Length];
        for (var found = -1; found < Dense.CountNonzero(units);)
        {
            found = Dense.CountNonzero(units);
            double[] known = [.. units];
            foreach (var row in program.Rows)
            {
                var (indices, values) = row.Epigraph;
                var unknown = 0;
                for (var k = 0; k < indices.Length; k++)
                    unknown += known[indices[k]] == 0 && values[k] != 0 ? 1 : 0;
                if (unknown != 1)
                    continue;
                var size = Math.Max(row.Slope.Values.Largest(), row.Epigraph.Largest(known));
                for (var k = 0; k < indices.Length; k++)
                {
                    if (known[indices[k]] == 0 && values[k] != 0)
                        units[indices[k]] = Math.Max(units[indices[k]], size / Math.Abs(values[k]));
                }
            }
        }

        return Array.ConvertAll(units, unit => unit > 0 ? Math.ScaleB(1, Math.ILogB(unit)) : 1);
    }

    /// <summary>The multipliers of the original rows, and then of the bounds.</summary>
    private double[] Restate(double[] multipliers)
    {
        var all = new double[program.Rows.Count + StepLength];
        for (var k = 0; k < multipliers.Length; k++)
            all[sides[k].Index] += sides[k].Factor * multipliers[k];
        return all;
    }

    private Side SideOf(int index, QuadraticRow row, int sign, double level)
    {
        int[] indices = [.. row.Slope.Indices, .. row.Epigraph.Indices];
        double[] values = [.. row.Slope.Values, .. row.Epigraph.Scaled(epigraphUnits, 1).Values];
        var largest = values.Largest();

        // A row without entries has no scale but its level's.
        var size = largest > 0 ? largest : level != 0 ? Math.Abs(level) : 1;
        var factor = sign / size;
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
