using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Numerics.Algebra;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>Finds the subexpression, and the scenario, that make a model undefined at its start.</summary>
internal static class UndefinedPoint
{
    private const string Advice = "Give the variables a start or bounds at which it is defined.";

    // A stage that no solver can settle has no value either.
    private const string StageAdvice =
        "If its numbers are all finite there, no solver could settle it to within the tolerances.";

    public static async Task<InputException> ExplainAsync(
        CompositeForm form, IScenarioBlocks blocks, MeasureSweep sweep, CancellationToken cancellation)
    {
        Node[] rows = [.. form.Linear.Select(constraint => constraint.Body), .. form.Rows];

        // An undefined value is the better clue, so values are searched before derivatives.
        foreach (var inSlopes in (bool[])[false, true])
        {
            foreach (var measure in form.Measures)
            {
                var whole = sweep.Values[measure.Index]?.Whole;
                if (whole is null || (inSlopes ? whole.Slope.IsFinite() : double.IsFinite(whole.Value)))
                    continue;

                var query = new FaultQuery(sweep.PointOf(measure), Outputs: inSlopes ? int.MaxValue : 1);
                var scenario = (await blocks.AskAsync(query, cancellation)).First;
                if (scenario is null)
                    continue;
                var where = $" in {form.Model.Scenarios!.Describe(scenario.Index)}";
                if (Locate(form, [measure.Node[0]], sweep, scenario.Columns, inSlopes, where) is { } fault)
                    return fault;
            }

            if (Locate(form, rows, sweep, [], inSlopes, "") is { } outside)
                return outside;
        }

        return new InputException($"the model is not finite at the start. {Advice}");
    }

    private static InputException? Locate(
        CompositeForm form, Node[] roots, MeasureSweep sweep, double[] columns, bool inSlopes, string where)
    {
        var values = new Dictionary<Node, double>();
        foreach (var node in Graph.Reachable(roots, node => node.Operation is Measure))
        {
            var function = node.Operation as Function ?? (node.Operation as TangentOf)?.Function;
            var arguments = function is null ? [] : Array.ConvertAll(node.Arguments, argument => values[argument]);
            values[node] = function?.Evaluate(arguments) ?? LeafValue(form, node, sweep, columns);
            var isDefined = inSlopes
                ? function is null || HasFinitePartials(node, function, arguments)
                : double.IsFinite(values[node]);
            if (isDefined)
                continue;

            var origin = node.Graph.OriginOf(node) ?? OriginOfFirstUser(node, roots);
            var fault = $"'{origin?.Text ?? node.Operation.Name}' {(inSlopes ? "has no derivative" : "is undefined")}";
            var detail = where + Operands(node, arguments);
            var movesWithStart = node.DependsOn(Dependence.Decision);
            var cause = movesWithStart ? $"{fault} at the start{detail}. {Advice}" : fault + detail;
            var isStage = form.FunctionOf(node)?.Function is StageFunction;
            return new InputException(isStage ? $"{cause.TrimEnd('.')}. {StageAdvice}" : cause, origin?.Location);
        }

        return null;
    }

    /// <summary>A clause that gives a function's arguments, if it has one or two.</summary>
    private static string Operands(Node node, double[] arguments)
    {
        var operands = string.Join(" and ", arguments.Select(argument => Invariant($"{argument:G6}")));
        return arguments.Length is 1 or 2 ? $", where {node.Operation.Name} is applied to {operands}" : "";
    }

    private static double LeafValue(CompositeForm form, Node leaf, MeasureSweep sweep, double[] columns) =>
        leaf.Operation switch
        {
            _ when form.FunctionOf(leaf) is { } place => columns[place.FirstColumn],
            Measure => sweep.Inputs[form.Inputs.Variables + form.MeasureOf(leaf).Index],
            _ when leaf.Operation == Leaf.Column => columns[leaf.Index],
            _ when leaf.Operation == Leaf.Anchor => sweep.Inputs[form.Inputs.Anchors + leaf.Index],
            _ => leaf.IsConstant ? leaf.Value : sweep.Centre[leaf.Index],
        };

    private static Origin? OriginOfFirstUser(Node node, Node[] roots) => Graph.Reachable(roots)
        .Where(user => user.Id > node.Id && Graph.Reachable([user]).Contains(node))
        .Select(node.Graph.OriginOf)
        .FirstOrDefault(origin => origin is not null);

    private static bool HasFinitePartials(Node node, Function function, double[] arguments)
    {
        var graph = new Graph();
        var general = graph.Apply(function, [.. arguments.Select((_, i) => graph.Leaf(Leaf.Input, i))]);
        var partials = new Kernel(function.Partials(general)).Evaluate(arguments);
        return partials.Where((_, i) => node[i].DependsOn(Dependence.Decision)).All(double.IsFinite);
    }
}
