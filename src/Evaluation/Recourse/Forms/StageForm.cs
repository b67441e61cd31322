using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Recourse.Forms;

internal enum StageKind
{
    Linear,

    /// <summary>A quadratic cost, and linear rows.</summary>
    Quadratic,
    Smooth,
}

/// <summary>
/// A constraint of a second stage: its residual, the left side less the right, stands in a relation to 0.
/// </summary>
internal sealed record StageRow(Node Residual, Relation Relation, Origin Origin);

/// <summary>
/// A second stage as <c>min Offset + Costs·y + ½ yᵀ Hessian y</c> subject to <c>Matrix y ⋚ RightSides</c>, where every
/// entry is an expression in the first-stage variables and the data. For a smooth stage the entries are derivatives,
/// and hold y too.
/// </summary>
/// <remarks>Its nodes are of a graph of its own, which nothing adds to once the form is made.</remarks>
internal sealed class StageForm
{
    private readonly Graph graph = new();

    /// <param name="stage">The second stage.</param>
    /// <param name="model">
    /// The model whose scenarios give measures of the data their values; without it they are NaN.
    /// </param>
    public StageForm(SecondStage stage, Model? model = null)
    {
        Stage = stage;
        Lower = [.. stage.Variables.SelectMany(variable => variable.Lower)];
        Upper = [.. stage.Variables.SelectMany(variable => variable.Upper)];
        Start = [.. stage.Variables.SelectMany(variable => variable.Start)];

        var roots = ImportWithMeasuresAsNumbers(model);
        Objective = roots[0];
        var constraints = Model.WithSides(stage.Constraints, roots);
        Rows = [.. constraints.Select(row => new StageRow(row.Left - row.Right, row.Relation, row.Origin))];
        RequireSmooth(Objective, stage.Origin);
        foreach (var row in Rows)
            RequireSmooth(row.Residual, row.Origin, row.Relation);

        var gradient = Slopes(Objective);
        var entries = Rows
            .SelectMany((row, i) => Slopes(row.Residual).Select(pair => (Row: i, Column: pair.Index, Node: pair.Value)))
            .OrderBy(entry => entry.Column)
            .ToList();
        var places = entries.ConvertAll(entry => (entry.Row, entry.Column, 0.0));
        Pattern = SparseMatrix.Of(Rows.Length, Lower.Length, places);
        Matrix = [.. entries.Select(entry => entry.Node)];
        Hessian = [.. gradient.SelectMany(HessianRow)];
        foreach (var (i, _, slope) in entries)
        {
            if (HoldsY(slope) && Rows[i].Relation == Relation.Equal)
                throw Refusal("an equality must be linear in its own variables, or it is not convex", Rows[i].Origin);
        }

        Kind = Array.Exists(Matrix, HoldsY) || Array.Exists(Hessian, entry => HoldsY(entry.Value)) ? StageKind.Smooth
            : Hessian.Length > 0 ? StageKind.Quadratic
            : StageKind.Linear;

        // The constant and linear parts are the functions and the cost's gradient at y = 0.
        var costs = gradient.ToDictionary();
        Node[] parts = [Objective, .. Rows.Select(row => row.Residual),
            .. Lower.Select((_, j) => costs.GetValueOrDefault(j) ?? graph.Constant(0))];
        if (Kind != StageKind.Smooth)
            parts = AtZero(parts);
        Offset = parts[0];
        RightSides = Array.ConvertAll(parts[1..(Rows.Length + 1)], node => -node);
        Costs = parts[(Rows.Length + 1)..];
    }

    public SecondStage Stage { get; }

    public StageKind Kind { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Start { get; }

    public Node Objective { get; }

    public StageRow[] Rows { get; }

    public Node Offset { get; }

    public Node[] Costs { get; }

    /// <summary>The entries on both sides of the diagonal.</summary>
    public (int Row, int Column, Node Value)[] Hessian { get; }

    /// <summary>The places of the entries of <see cref="Matrix"/>.</summary>
    public SparseMatrix Pattern { get; }

    public Node[] Matrix { get; }

    public Node[] RightSides { get; }

    /// <summary>Whether the cost's derivatives by y depend on the first stage.</summary>
    public bool HasDecisionInCosts =>
        Costs.Concat(Hessian.Select(entry => entry.Value)).Any(node => node.DependsOn(Dependence.Decision));

    public bool HasDecisionInMatrix => Array.Exists(Matrix, entry => entry.DependsOn(Dependence.Decision));

    public bool HasDecisionInCoefficients => HasDecisionInCosts || HasDecisionInMatrix;

    public bool HasDecisionInRows => Array.Exists(Rows, row => row.Residual.DependsOn(Dependence.Decision));

    /// <summary>The name of each entry of y.</summary>
    public IEnumerable<string> VariableNames => NamesOf(Stage.Variables);

    public static IEnumerable<string> NamesOf(IEnumerable<Variable> variables) =>
        variables.SelectMany(v => Enumerable.Range(0, v.Size).Select(entry => Decisions.EntryName(v, entry)));

    public InputException Refusal(string cause, Origin? origin = null) =>
        new($"in the second stage {Spelling.Quote(Stage.Name)}, {cause}", (origin ?? Stage.Origin).Location);

    private static bool HoldsY(Node node) => node.DependsOn(Dependence.SecondStage);

    private static (int Index, Node Value)[] Slopes(Node node) => Gradients.Of(node, Leaf.SecondStageVariable);

    private static IEnumerable<(int, int, Node)> HessianRow((int Index, Node Value) first) =>
        Slopes(first.Value).Select(second => (first.Index, second.Index, second.Value));

    private Node[] AtZero(Node[] nodes) =>
        graph.Import(nodes, (node, _) => node.Operation == Leaf.SecondStageVariable ? graph.Constant(0) : null);

    /// <summary>The stage's roots, in which a measure of the data alone, such as a mean demand, is a number.</summary>
    private Node[] ImportWithMeasuresAsNumbers(Model? model)
    {
        static bool IsNumber(Node node) =>
            node.Operation is Measure && !node.DependsOn(Dependence.Decision | Dependence.SecondStage);
        Pricing NewPricing() => Pricing.Here(model!, _ => null, [], new() { MaxDegreeOfParallelism = 1 });
        var pricing = new Lazy<Pricing>(NewPricing);
        Node Number(Node measure) => graph.Constant(model is null ? double.NaN : ValueOf(measure, pricing.Value));
        Node[] roots = [.. Model.Roots(Stage.Objective, Stage.Constraints)];
        return graph.Import(roots, (node, _) => IsNumber(node) ? Number(node) : null, IsNumber);
    }

    private double ValueOf(Node measure, Pricing pricing)
    {
        try
        {
            return pricing.Fold(measure).Value;
        }
        catch (UnpricedException undefined)
        {
            throw Refusal(undefined.Message, measure.Graph.OriginOf(measure));
        }
    }

    private void RequireSmooth(Node root, Origin origin, Relation relation = Relation.AtMost)
    {
        var limitsFailure = relation is Relation.BufferedProbabilityAtMost or Relation.ProbabilityAtMost;
        if (limitsFailure || root.DependsOn(Dependence.Runtime))
            throw Refusal("a measure may hold only data, since each scenario is solved on its own", origin);
        foreach (var node in Graph.Reachable([root], node => !HoldsY(node)))
        {
            if (!HoldsY(node) || node.Operation is Leaf or Function { HasKinks: false })
                continue;
            const string Advice = "give it a variable t of its own, and constraints that keep t above each piece";
            var cause = $"{node.Operation.Name} of its own variables is not smooth; {Advice}";
            throw Refusal(cause, graph.OriginOf(node) ?? origin);
        }
    }
}
