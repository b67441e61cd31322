using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// The decisions that leave a scenario some response, as the rows of a stage in x and y together. The stage's matrix
/// must not hold x or y.
/// </summary>
internal sealed class StageDomain
{
    private readonly StageForm form;
    private readonly ScenarioSource source;
    private readonly Node[] sides, matrix;
    private readonly (int Index, Node Value)[][] slopes;

    public StageDomain(StageForm form, ScenarioSource source)
    {
        this.form = form;
        this.source = source;
        var graph = new Graph();
        sides = graph.Import(form.RightSides);
        matrix = graph.Import(form.Matrix);
        slopes = Array.ConvertAll(sides, side => Gradients.Of(side, Leaf.Variable));
    }

    /// <summary>
    /// A program without costs whose columns are x, with no bounds, and then y. Sides that are not affine in x are
    /// replaced by their tangents at the point. It is null if a number is not finite.
    /// </summary>
    public LinearProgram? In(long scenario, double[] point)
    {
        var sheet = SheetOf(scenario, point);
        var (m, n) = (sides.Length, point.Length);
        List<(int Row, int Column, double Value)> entries = [];
        var (lower, upper) = (new double[m], new double[m]);
        double check = 0;
        for (var i = 0; i < m; i++)
        {
            var side = sheet[sides[i]][0];
            foreach (var (j, slope) in slopes[i])
            {
                entries.Add((i, j, -sheet[slope][0]));
                side -= sheet[slope][0] * point[j];
            }

            lower[i] = form.Rows[i].Relation == Relation.AtMost ? double.NegativeInfinity : side;
            upper[i] = form.Rows[i].Relation == Relation.AtLeast ? double.PositiveInfinity : side;
            check += side;
        }

        foreach (var (place, (row, column, _)) in form.Pattern.Entries().Index())
            entries.Add((row, n + column, sheet[matrix[place]][0]));
        if (!double.IsFinite(check + entries.Sum(entry => entry.Value)))
            return null;

        var columns = n + form.Lower.Length;
        return new LinearProgram(
            Cost: new double[columns],
            Lower: [.. SlopeArithmetic.Filled(n, double.NegativeInfinity), .. form.Lower],
            Upper: [.. SlopeArithmetic.Filled(n, double.PositiveInfinity), .. form.Upper],
            Matrix: SparseMatrix.Of(m, columns, entries),
            RowLower: lower,
            RowUpper: upper);
    }

    private Sheet SheetOf(long scenario, double[] point)
    {
        var slopeEntries = slopes.SelectMany(row => row.Select(slope => slope.Value));
        var sheet = new Sheet([.. sides, .. matrix, .. slopeEntries], Sheet.WidestVector);
        var data = new double[source.Columns.Count + 1];
        source.Fill(new ScenarioRange(scenario, 1), data, 1);
        foreach (var column in sheet.Inputs)
            sheet.Input(column)[0] = data[column];
        sheet.MoveTo(point, []);
        sheet.Compute(1);
        return sheet;
    }
}
