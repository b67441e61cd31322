using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Linear;
using static CompositeOpt.Evaluation.Extensive.LinearProgramBuilder;

namespace CompositeOpt.Evaluation.Extensive;

/// <summary>
/// One linear program that equals a convex, piecewise-linear model: the first stage, a copy of each second stage for
/// each scenario, and the epigraphs of measures and maxima. The first-stage variables are its first columns. What
/// belongs to scenario 7 ends in @7. Integer variables stay so.
/// </summary>
internal sealed class ExtensiveForm
{
    private readonly LinearProgramBuilder program;
    private readonly Dictionary<Node, Affine> common = [];
    private readonly Dictionary<(int Stage, int Scenario), Affine> recourse = [];
    private readonly (StageForm Form, string[] Names, List<Node> Varying)[] stages;
    private readonly Affine[] variables;
    private readonly double[] data, probabilities;
    private readonly int count;

    private ExtensiveForm(Model model, long scenarios, int mostEntries, CancellationToken cancellation)
    {
        program = new LinearProgramBuilder(mostEntries, cancellation);
        variables = program.Columns(model.Variables, [.. StageForm.NamesOf(model.Variables)], "");

        var width = model.Scenarios?.Columns.Count ?? 0;
        if (scenarios > MostEntries / (width + 1))
        {
            const string Advice = "take fewer with --samples";
            throw new InputException($"{scenarios} scenarios are too many for an extensive form; {Advice}");
        }

        count = (int)scenarios;

        // The last column holds equal probabilities, unless the scenarios write their own over them.
        data = new double[scenarios * (width + 1)];
        data.AsSpan(width * count).Fill(1.0 / count);
        model.Scenarios?.Fill(new ScenarioRange(0, count), data, count);
        probabilities = data[(width * count)..];
        stages = [.. model.SecondStages.Select(stage => Prepare(new StageForm(stage, model)))];
    }

    public static NamedProgram Of(Model model, CancellationToken cancellation = default) =>
        Of(model, model.Scenarios?.Count ?? 0, MostEntries, cancellation);

    /// <summary>The form of the leading scenarios alone, which is refused beyond so many entries.</summary>
    public static NamedProgram Of(Model model, long scenarios, int mostEntries, CancellationToken cancellation)
    {
        var form = new ExtensiveForm(model, scenarios, mostEntries, cancellation);
        foreach (var (i, constraint) in model.Constraints.Index())
            form.Add(constraint, RowName(constraint.Origin, $"c{i + 1}"));
        var origin = model.Objective.Graph.OriginOf(model.Objective) ?? new Origin("the objective", null);
        form.TranslateCommon([model.Objective], origin);
        return form.program.Finish(form.common[model.Objective], model.Maximize, origin);
    }

    // A row of an SMPS file keeps its name, and one that is a formula gets a number.
    private static string RowName(Origin origin, string numbered) =>
        origin.Text.AsSpan().ContainsAny("<>= ") ? numbered : origin.Text;

    private (StageForm Form, string[] Names, List<Node> Varying) Prepare(StageForm form)
    {
        if (form.Kind != StageKind.Linear)
            throw Refusal("is not linear in its own variables", form.Stage.Origin);
        if (form.HasDecisionInCoefficients)
            throw Refusal("multiplies its own variables by those of the first stage", form.Stage.Origin);
        Node[] coefficients = [form.Offset, .. form.Costs, .. form.Matrix, .. form.RightSides];
        return (form, [.. form.VariableNames], TranslateCommon(coefficients, form.Stage.Origin));
    }

    private void Add(Constraint constraint, string name)
    {
        var (left, relation, right, origin) = constraint;
        if (relation == Relation.ProbabilityAtMost)
            throw new InputException("a limit on a probability is not linear, but one on bpf is", origin.Location);

        var varying = TranslateCommon([left, right], origin);
        if (relation == Relation.BufferedProbabilityAtMost)
        {
            var measures = new PolyhedralMeasures(program, probabilities, origin);
            var superquantile = measures.Superquantile(Outcomes(left, origin), 1 - right.Value);
            program.Row(name, superquantile, Relation.AtMost, origin);
            return;
        }

        for (var s = 0; s < (varying.Count == 0 ? 1 : count); s++)
        {
            var valueOf = InScenario(varying, s, origin);
            var rowName = varying.Count == 0 ? name : $"{name}@{s + 1}";
            program.Row(rowName, valueOf(left) - valueOf(right), relation, origin);
        }
    }

    /// <summary>Translates what the roots need that all scenarios share, and returns the rest in order.</summary>
    private List<Node> TranslateCommon(Node[] roots, Origin origin)
    {
        foreach (var node in Graph.Reachable(roots, common.ContainsKey))
        {
            if (Sheet.Varies(node) || common.ContainsKey(node))
                continue;
            var place = node.Graph.OriginOf(node) ?? origin;
            common[node] = node.Operation is Measure
                ? new PolyhedralMeasures(program, probabilities, place).Of(node, argument => Outcomes(argument, place))
                : Translate(node, Array.ConvertAll(node.Arguments, argument => common[argument]), 0, place);
        }

        return Graph.Reachable(roots, common.ContainsKey).FindAll(Sheet.Varies);
    }

    private Affine[] Outcomes(Node node, Origin origin)
    {
        var varying = Graph.Reachable([node], common.ContainsKey).FindAll(Sheet.Varies);
        return [.. Enumerable.Range(0, count).Select(s => InScenario(varying, s, origin)(node))];
    }

    private Func<Node, Affine> InScenario(List<Node> varying, int scenario, Origin origin)
    {
        var values = new Dictionary<Node, Affine>();
        Affine ValueOf(Node node) => Sheet.Varies(node) ? values[node] : common[node];
        foreach (var node in varying)
        {
            var place = node.Graph.OriginOf(node) ?? origin;
            values[node] = Translate(node, Array.ConvertAll(node.Arguments, ValueOf), scenario, place);
        }

        return ValueOf;
    }

    private Affine Translate(Node node, Affine[] arguments, int scenario, Origin origin)
    {
        Affine Largest(Affine[] pieces) => PolyhedralMeasures.Largest(program, pieces, node.Operation.Name, origin);
        return (node.Operation, arguments) switch
        {
            _ when node.IsConstant => node.Value,
            var (leaf, _) when leaf == Leaf.Variable => variables[node.Index],
            var (leaf, _) when leaf == Leaf.Column => data[(node.Index * count) + scenario],
            var (leaf, _) when leaf == Leaf.Recourse => Recourse(node.Index, scenario),
            (Function function, _) when Array.TrueForAll(arguments, a => a.IsConstant) =>
                function.Evaluate(Array.ConvertAll(arguments, a => a.Constant)),
            ({ Name: "sum" }, _) => Affine.Sum(arguments).Collected(),
            (WeightedSum sum, _) => Affine.Sum([.. arguments.Select((a, i) => sum.Weights[i] * a)]).Collected(),
            ({ Name: "-" }, [var a, var b]) => (a - b).Collected(),
            ({ Name: "*" }, [{ IsConstant: true } a, var b]) => a.Constant * b,
            ({ Name: "*" }, [var a, { IsConstant: true } b]) => b.Constant * a,
            ({ Name: "/" }, [var a, { IsConstant: true } b]) => 1 / b.Constant * a,
            ({ Name: "max" }, _) => Largest(arguments),
            ({ Name: "min" }, _) => -1 * Largest(Array.ConvertAll(arguments, a => -1 * a)),
            ({ Name: "abs" }, [var a]) => Largest([a, -1 * a]),
            _ => throw Refusal("is not piecewise linear", origin),
        };
    }

    private Affine Recourse(int stage, int scenario)
    {
        if (recourse.TryGetValue((stage, scenario), out var known))
            return known;

        var (form, names, varying) = stages[stage];
        var valueOf = InScenario(varying, scenario, form.Stage.Origin);
        var suffix = $"@{scenario + 1}";
        var y = program.Columns(form.Stage.Variables, names, suffix);
        var terms = form.Pattern.Entries()
            .Select((entry, k) => (entry.Row, Term: valueOf(form.Matrix[k]).Constant * y[entry.Column]))
            .ToLookup(pair => pair.Row, pair => pair.Term);
        foreach (var (i, row) in form.Rows.Index())
        {
            var name = RowName(row.Origin, $"{form.Stage.Name}.c{i + 1}") + suffix;
            program.Row(name, Affine.Sum([.. terms[i], -1 * valueOf(form.RightSides[i])]), row.Relation, row.Origin);
        }

        var costs = form.Costs.Select((node, j) => valueOf(node).Constant * y[j]);
        var value = program.Epigraph(Affine.Sum([valueOf(form.Offset), .. costs]), form.Stage.Origin);
        recourse[(stage, scenario)] = value;
        return value;
    }
}
