using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>Reads the expressions under measures into a template, with the second stages that they hold.</summary>
internal sealed class ScenarioReader(CompositeForm form, Template template, SharedReader shared)
    : LinearReader(form, template)
{
    private readonly Dictionary<Node, Entry> costs = [];

    public override string? Obstacle
    {
        get => shared.Obstacle;
        set => shared.Obstacle = value;
    }

    public override Entry NewVariable(double lower, double upper = double.PositiveInfinity)
    {
        Template.Lower.Add(lower);
        Template.Upper.Add(upper);
        return new Entry(Place.Own, Template.Lower.Count - 1);
    }

    public override void AddRow(List<Entry> body, double lower = double.NegativeInfinity, double upper = 0)
    {
        var (linear, hessian) = WrittenOut(body);
        if (hessian.Count > 0)
            Obstacle ??= SharedReader.QuadraticInRow;
        Template.Rows.Add(new TemplateRow(linear, lower, upper));
    }

    /// <summary>A function with each cost replaced by its linear and its quadratic part.</summary>
    public (List<Entry> Linear, List<CurvedEntry> Hessian) WrittenOut(List<Entry> function)
    {
        var linear = function.FindAll(entry => entry.Place != Place.Cost);
        List<CurvedEntry> hessian = [];
        foreach (var (_, index, feature, factor) in function.Where(entry => entry.Place == Place.Cost))
        {
            var cost = Template.Costs[index];
            linear.AddRange(Times(cost.Linear, feature, factor));
            foreach (var (row, column, own, size) in cost.Hessian)
                hessian.Add(new CurvedEntry(row, column, Template.Features.Times(own, feature), size * factor));
        }

        Template.IsAveraged &= linear.TrueForAll(entry => entry.Place != Place.Own || entry.Feature == Features.One)
            && hessian.TrueForAll(entry => entry.Feature == Features.One);
        return (linear, hessian);
    }

    /// <summary>A kink or a measure that is the same in every scenario is one shared variable.</summary>
    protected override bool IsAtom(Node node) =>
        !node.DependsOn(Dependence.Scenario) && (node.DependsOn(Dependence.Runtime) || Form.IsOuter(node))
        && !Markers.IsComponent(node);

    protected override List<Entry>? Atom(Node node)
    {
        if (IsAtom(node))
            return [shared.VariableFor(node)];
        if (costs.TryGetValue(node, out var known))
            return [known];

        var cost = Form.FunctionOf(node) is { } function ? CostOfStage(function)
            : node.Operation == Operations.Square && Form.IsOuter(node) ? SquareOfKink(node[0])
            : null;
        if (cost is null)
            return null;
        Template.Costs.Add(cost);
        costs[node] = new Entry(Place.Cost, Template.Costs.Count - 1);
        return [costs[node]];
    }

    /// <summary>The square of a positive part, as in a semivariance.</summary>
    private Cost? SquareOfKink(Node argument)
    {
        var entries = Read(argument).FindAll(entry => entry.Factor != 0);
        if (entries is not [{ Place: Place.Own, Feature: Features.One } only])
            return null;
        var kink = Template.Kinks.Find(kink => kink.Variable == only.Index)!;
        kink.IsSquared = true;
        var curvature = new CurvedEntry(only.Index, only.Index, Features.One, 2 * only.Factor * only.Factor);
        return kink.HasFloor ? new Cost([], [curvature], Stage: null) : null;
    }

    private Cost? CostOfStage(FormFunction function)
    {
        if (function.Function is not StageFunction { IsConvex: true, Form: var stage, Units: var units })
            return null;
        if (stage.Kind == StageKind.Smooth || stage.HasDecisionInCoefficients)
            return null;

        var first = Template.Lower.Count;
        Template.Lower.AddRange(stage.Lower);
        Template.Upper.AddRange(stage.Upper);
        AddRowsOf(stage, first);
        var linear = Read(stage.Offset);
        for (var j = 0; j < stage.Costs.Length; j++)
            linear.Add(Coefficient(Place.Own, first + j, stage.Costs[j]));

        // The stage is held as it is solved, in its own units, and its cost is wanted in the model's.
        var costUnit = units?.Cost ?? 1;
        List<CurvedEntry> hessian = [];
        foreach (var (row, column, value) in stage.Hessian)
        {
            var (_, _, feature, factor) = Coefficient(Place.Own, 0, value);
            hessian.Add(new CurvedEntry(first + row, first + column, feature, costUnit * factor));
        }

        return new Cost(Times(linear, Features.One, costUnit), hessian, function);
    }

    private void AddRowsOf(StageForm stage, int first)
    {
        var bodies = Array.ConvertAll(stage.Rows, List<Entry>? (_) => []);
        var pattern = stage.Pattern;
        for (var j = 0; j < pattern.ColumnCount; j++)
        {
            for (var k = pattern.Starts[j]; k < pattern.Starts[j + 1]; k++)
                bodies[pattern.Rows[k]]!.Add(Coefficient(Place.Own, first + j, stage.Matrix[k]));
        }

        AddRanges(stage, bodies);
        for (var i = 0; i < bodies.Length; i++)
        {
            var (lower, upper) = RangeOf(stage.Rows[i].Relation, 0);
            if (bodies[i] is { } body)
                AddRow([.. body, .. Read(stage.RightSides[i], factor: -1)], lower, upper);
        }
    }

    /// <summary>
    /// Makes one row of those that are multiples of each other and have fixed sides, and removes them.
    /// </summary>
    private void AddRanges(StageForm stage, List<Entry>?[] bodies)
    {
        bool IsOfRange(FoldedRow row) => row.Variable >= stage.Lower.Length && stage.RightSides[row.Row].IsConstant;
        foreach (var parts in new RowFolding(stage).Folded.Where(IsOfRange).GroupBy(row => row.Variable))
        {
            var leader = parts.First();
            var body = bodies[leader.Row]!;
            var (lower, upper) = (double.NegativeInfinity, double.PositiveInfinity);
            foreach (var (row, _, factor, _, _) in parts)
            {
                var multiple = factor / leader.Factor;
                var (least, most) = RangeOf(stage.Rows[row].Relation, stage.RightSides[row].Value);
                lower = Math.Max(lower, (multiple > 0 ? least : most) / multiple);
                upper = Math.Min(upper, (multiple > 0 ? most : least) / multiple);
                bodies[row] = null;
            }

            AddRow(body, lower, upper);
        }
    }

    private static (double Lower, double Upper) RangeOf(Relation relation, double side) => (
        relation == Relation.AtMost ? double.NegativeInfinity : side,
        relation == Relation.AtLeast ? double.PositiveInfinity : side);
}
