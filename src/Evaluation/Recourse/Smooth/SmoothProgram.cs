using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Smooth;

/// <summary>The smooth second stage of one scenario at a time, evaluated at any y.</summary>
internal sealed class SmoothProgram(StageForm form, SmoothForm smooth, StageEntries entries)
{
    private readonly int n = form.Lower.Length, m = form.Rows.Length;
    private readonly double[] inputs = new double[form.Lower.Length + form.Rows.Length + 1 + smooth.Parameters.Count];
    private readonly int[][] patterns =
        Array.ConvertAll(smooth.Gradients, gradient => Array.ConvertAll(gradient, entry => entry.Variable));
    private readonly Sheet sheet = new(
        [.. smooth.Functions, .. smooth.Gradients.SelectMany(g => g.Select(entry => entry.Value)),
            .. smooth.Hessian.Select(entry => entry.Value)], 0);

    private int scenario;

    public StageForm Form => form;

    /// <summary>By how much the nonlinear rows of the present scenario are eased.</summary>
    public double Room { get; set; }

    /// <summary>Whether row i is linear in y.</summary>
    public bool IsLinear(int row) => smooth.IsLinear[row + 1];

    /// <summary>The least and the most that the residual of a row may be.</summary>
    public (double Lower, double Upper) Sides(int row) => (
        form.Rows[row].Relation == Relation.AtMost ? double.NegativeInfinity : 0,
        form.Rows[row].Relation == Relation.AtLeast ? double.PositiveInfinity : 0);

    /// <summary>Turns to a scenario of the batch, and says whether its parameters are finite.</summary>
    public bool Load(int position, double regularisation)
    {
        scenario = position;
        inputs[n + m] = regularisation;
        Room = 0;
        for (var k = 0; k < entries.Parameters.Length; k++)
            inputs[n + m + 1 + k] = entries.Parameters[k][position];
        return Array.TrueForAll(entries.Parameters, cell => double.IsFinite(cell[position]));
    }

    /// <summary>The cost and then each residual, with their gradients.</summary>
    public Tangent[] At(ReadOnlySpan<double> y, ReadOnlySpan<double> multipliers)
    {
        y[..n].CopyTo(inputs);
        multipliers.CopyTo(inputs.AsSpan(n));
        sheet.MoveTo([], inputs);
        return [.. smooth.Functions.Select((function, k) => new Tangent(
            sheet[function][0] + (k == 0 ? entries.Offset[scenario] : -Side(k - 1)),
            new SparseVector(patterns[k], Array.ConvertAll(smooth.Gradients[k], entry => sheet[entry.Value][0]))))];
    }

    /// <summary>The Hessian of the Lagrangian where <see cref="At"/> was last called.</summary>
    public double[] Hessian()
    {
        var hessian = new double[n * n];
        foreach (var (row, column, value) in smooth.Hessian)
            hessian[(row * n) + column] = sheet[value][0];
        return hessian;
    }

    private double Side(int row)
    {
        var outwards = form.Rows[row].Relation == Relation.AtLeast ? -Room : Room;
        return entries.RightSides[row][scenario] + (IsLinear(row) ? 0 : outwards);
    }
}
