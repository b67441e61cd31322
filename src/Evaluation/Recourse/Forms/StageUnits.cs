using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// Units for the variables of a second stage, in which its coefficients are alike in size. To a solver's tolerances, a
/// variable in grams beside others in kilotonnes would seem to change nothing, and would stay where it is.
/// </summary>
/// <remarks>
/// This is the scaling of Curtis and Reid (1972): the least-squares fit of log₂|aᵢⱼ| by rᵢ − uⱼ, where variable j gets
/// the unit 2^uⱼ. The costs count as one more row, and so do the roots of the Hessian's diagonal. Only constants count,
/// since any other coefficient may pass through 0. The rows stay as they are written, and so does the violation that
/// they may have.
/// </remarks>
internal sealed class StageUnits
{
    /// <summary>
    /// The fit is rounded to powers of two, and so many alternations of its two halves come near enough.
    /// </summary>
    private const int Sweeps = 10;

    /// <summary>
    /// The solvers need no help while units, or their squares in a Hessian, lie within 2 to this power.
    /// </summary>
    private const int HarmlessSpread = 20;

    private readonly double[] units;

    private StageUnits(double[] units) => this.units = units;

    /// <summary>Powers of two, so that scaling loses nothing; null if the stage's own units will do.</summary>
    public static StageUnits? For(StageForm form)
    {
        var sizes = Sizes(form);
        double[] rows = new double[form.Rows.Length + 2], exponents = [];
        for (var sweep = 0; sweep < Sweeps; sweep++)
        {
            exponents = Means(form.Lower.Length, sizes, size => (size.Column, rows[size.Row] - size.Log));
            rows = Means(rows.Length, sizes, size => (size.Row, size.Log + exponents[size.Column]));
        }

        var spread = exponents.DefaultIfEmpty().Max() - exponents.DefaultIfEmpty().Min();
        return (form.Kind == StageKind.Linear ? spread : 2 * spread) <= HarmlessSpread
            ? null
            : new StageUnits(Array.ConvertAll(exponents, exponent => Math.ScaleB(1, (int)Math.Round(exponent))));
    }

    /// <summary>The same stage, with each variable counted in its unit.</summary>
    public SecondStage Restate(SecondStage stage)
    {
        var graph = new Graph();
        var roots = graph.Import([.. Model.Roots(stage.Objective, stage.Constraints)],
            (node, _) => node.Operation == Leaf.SecondStageVariable ? units[node.Index] * graph.Copy(node, []) : null);

        List<Variable> variables = [];
        var first = 0;
        double[] Counted(double[] amounts) => [.. amounts.Select((amount, k) => amount / units[first + k])];
        foreach (var variable in stage.Variables)
        {
            var (lower, upper, start) = (Counted(variable.Lower), Counted(variable.Upper), Counted(variable.Start));
            variables.Add(variable with { Lower = lower, Upper = upper, Start = start });
            first += variable.Size;
        }

        var constraints = Model.WithSides(stage.Constraints, roots);
        return stage with { Variables = variables, Objective = roots[0], Constraints = constraints };
    }

    /// <summary>Decisions of the restated stage, in the units of the model.</summary>
    public double[] AsWritten(double[] decisions) => [.. decisions.Select((decision, j) => decision * units[j])];

    private static List<Size> Sizes(StageForm form)
    {
        List<Size> sizes = [];
        void Add(int row, int column, Node coefficient, double power)
        {
            if (coefficient.IsConstant && double.IsNormal(coefficient.Value))
                sizes.Add(new Size(row, column, power * Math.Log2(Math.Abs(coefficient.Value))));
        }

        var (costRow, curvatureRow) = (form.Rows.Length, form.Rows.Length + 1);
        foreach (var (place, entry) in form.Pattern.Entries().Zip(form.Matrix))
            Add(place.Row, place.Column, entry, power: 1);
        for (var j = 0; j < form.Costs.Length; j++)
            Add(costRow, j, form.Costs[j], power: 1);
        foreach (var (_, j, curvature) in form.Hessian.Where(entry => entry.Row == entry.Column))
            Add(curvatureRow, j, curvature, power: 0.5);
        return sizes;
    }

    /// <summary>The mean of the terms in each group, or 0 for a group with none.</summary>
    private static double[] Means(int groups, List<Size> sizes, Func<Size, (int Group, double Value)> termOf)
    {
        var means = new double[groups];
        var counts = new int[groups];
        foreach (var size in sizes)
        {
            var (group, value) = termOf(size);
            counts[group]++;
            means[group] += (value - means[group]) / counts[group];
        }

        return means;
    }

    private sealed record Size(int Row, int Column, double Log);
}
