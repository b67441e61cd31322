using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>
/// The smooth second stage of one scenario at a time, evaluated at any y. Its elastic form instead minimises a last
/// variable t, by which each nonlinear row may be violated.
/// </summary>
internal sealed class SmoothProgram(StageForm form, SmoothForm smooth, StageEntries entries)
{
    private readonly int n = form.Lower.Length, m = form.Rows.Length;
    private readonly double[] inputs = new double[smooth.FirstParameter + smooth.Parameters.Count];
    private readonly int[][] patterns =
        Array.ConvertAll(smooth.Gradients, gradient => Array.ConvertAll(gradient, entry => entry.Variable));
    private readonly Sheet sheet = new(smooth.Nodes, 0);

    private int scenario;

    public StageForm Form => form;

    /// <summary>By how much the rows of the present scenario are eased.</summary>
    public double Room { get; set; }

    /// <summary>Whether row i is linear in y.</summary>
    public bool IsLinear(int row) => smooth.IsLinear[row + 1];

    /// <summary>1 for a row whose residual is bounded above, and −1 for one that is bounded only below.</summary>
    public int Sign(int row) => form.Rows[row].Relation == Relation.AtLeast ? -1 : 1;

    /// <summary>The least and the most that the residual of a row may be.</summary>
    public (double Lower, double Upper) Sides(int row) => (
        form.Rows[row].Relation == Relation.AtMost ? double.NegativeInfinity : -Room,
        form.Rows[row].Relation == Relation.AtLeast ? double.PositiveInfinity : Room);

    /// <summary>Turns to a scenario of the batch, and says whether its parameters are finite.</summary>
    public bool Load(int position, double regularisation)
    {
        scenario = position;
        inputs[smooth.Regularisation] = regularisation;
        Room = 0;
        for (var k = 0; k < entries.Parameters.Length; k++)
            inputs[smooth.FirstParameter + k] = entries.Parameters[k][position];
        return Array.TrueForAll(entries.Parameters, cell => double.IsFinite(cell[position]));
    }

    /// <summary>The cost and then each residual, with their gradients.</summary>
    public Tangent[] At(ReadOnlySpan<double> y)
    {
        y[..n].CopyTo(inputs);
        sheet.MoveTo([], inputs);
        var tangents = new Tangent[1 + m];
        for (var k = 0; k <= m; k++)
        {
            var shift = k == 0 ? entries.Offset[scenario] : -entries.RightSides[k - 1][scenario];
            var slopes = Array.ConvertAll(smooth.Gradients[k], entry => sheet[entry.Value][0]);
            tangents[k] = new Tangent(sheet[smooth.Functions[k]][0] + shift, new SparseVector(patterns[k], slopes));
        }

        return tangents;
    }

    /// <summary>
    /// The program about a point. Its Hessian is that of the weighted cost, less the duals times the rows.
    /// </summary>
    public LocalProgram Expand(double[] y, double[] duals, double costWeight = 1)
    {
        inputs[smooth.Weight(0)] = costWeight;
        for (var i = 0; i < m; i++)
            inputs[smooth.Weight(i + 1)] = -duals[i];
        var at = At(y);
        var hessian = Array.ConvertAll(smooth.Hessian, entry => (entry.Row, entry.Column, sheet[entry.Value][0]));

        var gradient = new double[n];
        at[0].Gradient.AddTo(gradient, 1);
        var rows = Array.ConvertAll(at[1..], row => row.Gradient);
        var (rowLower, rowUpper) = (new double[m], new double[m]);
        for (var i = 0; i < m; i++)
        {
            var shift = rows[i].Dot(y) - at[i + 1].Value;
            (rowLower[i], rowUpper[i]) = (Sides(i).Lower + shift, Sides(i).Upper + shift);
        }

        var tangent = new LinearProgram(gradient, form.Lower, form.Upper, MatrixOf(rows, n), rowLower, rowUpper);
        return new LocalProgram(new ConvexSolution(at[0].Value, y, duals), tangent, rows, hessian);
    }

    /// <summary>The elastic form about a point, of which t is the last entry.</summary>
    public LocalProgram ExpandElastic(double[] point, double[] duals)
    {
        var plain = Expand(point[..n], duals, costWeight: 0);
        SparseVector WithT(SparseVector row, int i) =>
            IsLinear(i) ? row : new([.. row.Indices, n], [.. row.Values, -Sign(i)]);
        SparseVector[] rows = [.. plain.Rows.Select(WithT)];
        var tangent = plain.Tangent with
        {
            Cost = [.. new double[n], 1],
            Lower = [.. form.Lower, 0],
            Upper = [.. form.Upper, double.PositiveInfinity],
            Matrix = MatrixOf(rows, n + 1),
        };
        return new LocalProgram(new ConvexSolution(point[n], point, duals), tangent, rows, plain.Hessian);
    }

    /// <summary>The bounds and the linear rows, without a cost. Each other row is there, but empty and free.</summary>
    public LinearProgram LinearRows(double[] y)
    {
        var local = Expand(y, new double[m]);
        double[] Sides(double[] sides, double none) => [.. sides.Select((side, i) => IsLinear(i) ? side : none)];
        return local.Tangent with
        {
            Cost = new double[n],
            Matrix = MatrixOf([.. local.Rows.Select((row, i) => IsLinear(i) ? row : SparseVector.Empty)], n),
            RowLower = Sides(local.Tangent.RowLower, double.NegativeInfinity),
            RowUpper = Sides(local.Tangent.RowUpper, double.PositiveInfinity),
        };
    }

    private static SparseMatrix MatrixOf(SparseVector[] rows, int columns)
    {
        List<(int, int, double)> places = [];
        for (var i = 0; i < rows.Length; i++)
        {
            for (var k = 0; k < rows[i].Indices.Length; k++)
                places.Add((i, rows[i].Indices[k], rows[i].Values[k]));
        }

        return SparseMatrix.Of(rows.Length, columns, places);
    }
}
