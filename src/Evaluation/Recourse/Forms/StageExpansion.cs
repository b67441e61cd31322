using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// The expressions that turn a point into the entries of a second stage, and its solution into a slope.
/// </summary>
/// <remarks>
/// The value of <c>min f(x, y)</c> subject to <c>g(x, y) ⋚ 0</c> has the slope ∇ₓf − πᵀ∇ₓg at its solution y and duals
/// π. That one formula is the dual cut where x is in the rows, the envelope theorem where it is in the cost, and, with
/// a ray for π and no f, a feasibility cut. Where the value is not convex, its local model keeps the entries of the
/// centre x̂ and shifts f and g by their derivatives at (x̂, ŷ) along the step, which is convex in the step. Columns
/// past the data hold y, π and the weight of f.
/// </remarks>
internal sealed class StageExpansion
{
    private readonly Graph graph = new();
    private readonly StageForm form;

    public StageExpansion(StageForm form, int dataColumns, bool isLinearised)
    {
        this.form = form;
        DataColumns = dataColumns;
        Smooth = form.Kind == StageKind.Smooth ? new SmoothForm(form) : null;
        Node[] sides = Smooth is null
            ? Import([form.Offset, .. form.RightSides])
            : [.. Enumerable.Repeat(graph.Constant(0), 1 + form.Rows.Length)];
        if (Smooth is null)
        {
            Costs = Import(form.Costs);
            Hessian = Import([.. form.Hessian.Select(entry => entry.Value)]);
            Matrix = Import(form.Matrix);
        }
        else
        {
            Parameters = Import(Smooth.Parameters);
        }

        // Where x is in no coefficient of y, the far smaller sides have the same derivatives as the whole functions.
        var functions = Smooth is null && !form.HasDecisionInCoefficients ? sides : WholeFunctions();
        var derivatives = Array.ConvertAll(functions, function => Gradients.Of(function, Leaf.Variable));
        Node Weight(int function) => graph.Column(function == 0 ? CostWeightColumn : DualColumn(function - 1));
        var slopes = derivatives.SelectMany((gradient, k) =>
            gradient.Select(entry => (entry.Index, Term: Differentiation.Chain(Weight(k), entry.Value))));
        var byVariable = slopes.GroupBy(slope => slope.Index, slope => slope.Term).OrderBy(group => group.Key).ToList();
        Variables = [.. byVariable.Select(group => group.Key)];
        Slopes = [.. byVariable.Select(graph.Sum)];

        Node Change((int Index, Node Value) slope) =>
            Differentiation.Chain(slope.Value, graph.Leaf(Leaf.Input, slope.Index));
        for (var k = 0; k < sides.Length && isLinearised; k++)
            sides[k] += graph.Sum(derivatives[k].Select(Change));

        Offset = sides[0];
        RightSides = sides[1..];
    }

    public int DataColumns { get; }

    public SmoothForm? Smooth { get; }

    /// <summary>The variables that the stage depends on, in rising order.</summary>
    public int[] Variables { get; }

    public Node[] Slopes { get; }

    /// <summary>This and the right-hand sides read the step as <see cref="Leaf.Input"/> numbers.</summary>
    public Node Offset { get; }

    public Node[] RightSides { get; }

    public Node[] Costs { get; } = [];

    public Node[] Hessian { get; } = [];

    public Node[] Matrix { get; } = [];

    public Node[] Parameters { get; } = [];

    public IEnumerable<Node> Entries => [Offset, .. RightSides, .. Costs, .. Hessian, .. Matrix, .. Parameters];

    public int CostWeightColumn => DualColumn(form.Rows.Length);

    public int DecisionColumn(int variable) => DataColumns + variable;

    public int DualColumn(int row) => DecisionColumn(form.Lower.Length) + row;

    public StageEntries EntriesIn(Sheet sheet)
    {
        Cell[] Cells(Node[] nodes) => Array.ConvertAll(nodes, node => sheet[node]);
        return new(sheet[Offset], Cells(RightSides), Cells(Costs), Cells(Hessian), Cells(Matrix), Cells(Parameters));
    }

    /// <summary>The cost, and then the negative of each row's residual.</summary>
    private Node[] WholeFunctions()
    {
        var functions = Import([form.Objective, .. form.Rows.Select(row => row.Residual)]);
        return [.. functions.Select((node, k) => k == 0 ? node : -node)];
    }

    private Node[] Import(IReadOnlyList<Node> nodes) => graph.Import(nodes, (node, _) => AsColumn(node));

    private Node? AsColumn(Node node) =>
        node.Operation == Leaf.SecondStageVariable ? graph.Column(DecisionColumn(node.Index)) : null;
}
