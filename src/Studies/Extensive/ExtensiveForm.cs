using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Studies.Extensive;

/// <summary>
/// One linear program that equals a convex, piecewise-linear model: the first stage, a copy of each second stage for each
/// scenario, and the epigraphs of measures and maxima. The first-stage variables are its first columns. What belongs to scenario
/// 7 ends in @7.
/// </summary>
internal sealed class ExtensiveForm
{
    private readonly ProgramBuilder program = new();
    private readonly Dictionary<Node, Affine> sure = [];
    private readonly Dictionary<(int Stage, int Scenario), Affine> recourse = [];
    private readonly (StageForm Form, string[] Names, List<Node> Varying)[] stages;
    private readonly Affine[] variables;
    private readonly double[] data, probabilities;
    private readonly int count;

    private ExtensiveForm(Model model)
    {
        var (lower, upper) = (model.Variables.SelectMany(v => v.Lower), model.Variables.SelectMany(v => v.Upper));
        variables =
            [.. StageForm.NamesOf(model.Variables).Zip(lower, upper).Select(v => program.Column(v.First, v.Second, v.Third))];

        var (scenarios, width) = (model.Scenarios?.Count ?? 0, model.Scenarios?.Columns.Count ?? 0);
        if (scenarios > ProgramBuilder.MostEntries / (width + 1))
            throw new InputException($"{scenarios} scenarios are too many for an extensive form; take fewer with --samples");
        count = (int)scenarios;

        // The last column holds equal probabilities, unless the scenarios write their own over them.
        data = new double[scenarios * (width + 1)];
        data.AsSpan(width * count).Fill(1.0 / count);
        model.Scenarios?.Fill(new ScenarioRange(0, count), data, count);
        probabilities = data[(width * count)..];
        stages = [.. model.SecondStages.Select(stage => Prepare(new StageForm(stage, model)))];
    }

    public static NamedProgram Of(Model model)
    {
        var form = new ExtensiveForm(model);
        foreach (var (i, constraint) in model.Constraints.Index())
            form.Add(constraint, RowName(constraint.Origin, $"c{i + 1}"));
        var origin = model.Objective.Graph.OriginOf(model.Objective) ?? new Origin("the objective", null);
        form.Settle([model.Objective], origin);
        return form.program.Finish(form.sure[model.Objective], model.Maximize, origin);
    }

    public static InputException Refusal(string cause, Origin origin) =>
        new($"the extensive form is a linear program, and {Spelling.Quote(origin.Text)} {cause}", origin.Location);

    // A row of an SMPS file keeps its name, and one that is a formula gets a number.
    private static string RowName(Origin origin, string numbered) =>
        origin.Text.AsSpan().ContainsAny("<>= ") ? numbered : origin.Text;

    private (StageForm Form, string[] Names, List<Node> Varying) Prepare(StageForm form)
    {
        if (form.Kind != StageKind.Linear)
            throw Refusal("is not linear in its own variables", form.Stage.Origin);
        if (form.HasDecisionInCoefficients)
            throw Refusal("multiplies its own variables by those of the first stage", form.Stage.Origin);
        return (form, [.. form.VariableNames],
            Settle([form.Offset, .. form.Costs, .. form.Matrix, .. form.RightSides], form.Stage.Origin));
    }

    private void Add(Constraint constraint, string name)
    {
        var (left, right, origin) = (constraint.Left, constraint.Right, constraint.Origin);
        var varying = Settle([left, right], origin);
        if (constraint.Relation == Relation.BufferedProbabilityAtMost)
        {
            var measures = new PolyhedralMeasures(program, probabilities, origin);
            program.Row(name, measures.Superquantile(Outcomes(left, origin), 1 - right.Value), Relation.AtMost, origin);
            return;
        }

        for (var s = 0; s < (varying.Count == 0 ? 1 : count); s++)
        {
            var valueOf = InScenario(varying, s, origin);
            program.Row(
                varying.Count == 0 ? name : $"{name}@{s + 1}", valueOf(left) - valueOf(right), constraint.Relation, origin);
        }
    }

    /// <summary>Translates whatever the roots need that is the same in every scenario, and returns the rest in order.</summary>
    private List<Node> Settle(Node[] roots, Origin origin)
    {
        foreach (var node in Graph.Reachable(roots, sure.ContainsKey)
            .Where(node => !Sheet.Varies(node) && !sure.ContainsKey(node)))
        {
            var place = node.Graph.OriginOf(node) ?? origin;
            sure[node] = node.Operation is Modeling.Expressions.Measures.Measure
                ? new PolyhedralMeasures(program, probabilities, place).Of(node, argument => Outcomes(argument, place))
                : Translate(node, Array.ConvertAll(node.Arguments, argument => sure[argument]), 0, place);
        }

        return Graph.Reachable(roots, sure.ContainsKey).FindAll(Sheet.Varies);
    }

    private Affine[] Outcomes(Node node, Origin origin)
    {
        var varying = Graph.Reachable([node], sure.ContainsKey).FindAll(Sheet.Varies);
        return [.. Enumerable.Range(0, count).Select(s => InScenario(varying, s, origin)(node))];
    }

    private Func<Node, Affine> InScenario(List<Node> varying, int scenario, Origin origin)
    {
        var values = new Dictionary<Node, Affine>();
        Affine ValueOf(Node node) => Sheet.Varies(node) ? values[node] : sure[node];
        foreach (var node in varying)
            values[node] = Translate(
                node, Array.ConvertAll(node.Arguments, ValueOf), scenario, node.Graph.OriginOf(node) ?? origin);
        return ValueOf;
    }

    private Affine Translate(Node node, Affine[] arguments, int scenario, Origin origin) => (node.Operation, arguments) switch
    {
        _ when node.IsConstant => node.Value,
        var (leaf, _) when leaf == Leaf.Variable => variables[node.Index],
        var (leaf, _) when leaf == Leaf.Column => data[(node.Index * count) + scenario],
        var (leaf, _) when leaf == Leaf.Recourse => Recourse(node.Index, scenario),
        (Function function, _) when Array.TrueForAll(arguments, a => a.IsConstant) =>
            function.Evaluate(Array.ConvertAll(arguments, a => a.Constant)),
        ({ Name: "sum" }, _) => Affine.Sum(arguments).Collected(),
        ({ Name: "-" }, [var a, var b]) => (a - b).Collected(),
        ({ Name: "*" }, [{ IsConstant: true } a, var b]) => a.Constant * b,
        ({ Name: "*" }, [var a, { IsConstant: true } b]) => b.Constant * a,
        ({ Name: "/" }, [var a, { IsConstant: true } b]) => 1 / b.Constant * a,
        ({ Name: "max" }, _) => PolyhedralMeasures.Largest(program, arguments, "max", origin),
        ({ Name: "min" }, _) => -1 * PolyhedralMeasures.Largest(program, Array.ConvertAll(arguments, a => -1 * a), "min", origin),
        ({ Name: "abs" }, [var a]) => PolyhedralMeasures.Largest(program, [a, -1 * a], "abs", origin),
        _ => throw Refusal("is not piecewise linear", origin),
    };

    private Affine Recourse(int stage, int scenario)
    {
        if (recourse.TryGetValue((stage, scenario), out var known))
            return known;

        var (form, names, varying) = stages[stage];
        var valueOf = InScenario(varying, scenario, form.Stage.Origin);
        var y = names.Select((name, j) => program.Column($"{name}@{scenario + 1}", form.Lower[j], form.Upper[j])).ToArray();
        var terms = form.Pattern.Entries()
            .Select((entry, k) => (entry.Row, Term: valueOf(form.Matrix[k]).Constant * y[entry.Column]))
            .ToLookup(pair => pair.Row, pair => pair.Term);
        foreach (var (i, row) in form.Rows.Index())
        {
            var name = $"{RowName(row.Origin, $"{form.Stage.Name}.c{i + 1}")}@{scenario + 1}";
            program.Row(name, Affine.Sum([.. terms[i], -1 * valueOf(form.RightSides[i])]), row.Relation, row.Origin);
        }

        var cost = Affine.Sum([valueOf(form.Offset), .. form.Costs.Select((node, j) => valueOf(node).Constant * y[j])]);
        return recourse[(stage, scenario)] = program.Epigraph(cost, form.Stage.Origin);
    }
}
