using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// Copies a model that was just read into a graph of its own, without the columns and second stages that go unused.
/// </summary>
internal static class Renumbering
{
    /// <param name="model">The model, without its scenarios.</param>
    /// <param name="variables">The new index of each first-stage variable.</param>
    /// <param name="stageVariables">The new index of each second-stage variable.</param>
    /// <param name="scenarios">Loads the columns that are used.</param>
    public static Model Apply(
        Model model, Dictionary<int, int> variables, Dictionary<int, int> stageVariables, ScenarioReader? scenarios)
    {
        var roots = Model.Roots(model.Objective, model.Constraints).ToList();
        var stages = model.SecondStages.Count == 0 ? [] : Used(Leaf.Recourse, roots);
        foreach (var stage in stages.Select(index => model.SecondStages[index]))
            roots.AddRange(Model.Roots(stage.Objective, stage.Constraints));
        var columns = scenarios is null ? [] : Used(Leaf.Column, roots);

        var graph = new Graph();
        int NewIndex(Node node) =>
            node.Operation == Leaf.Variable ? variables[node.Index]
            : node.Operation == Leaf.SecondStageVariable ? stageVariables[node.Index]
            : node.Operation == Leaf.Column ? columns.BinarySearch(node.Index)
            : stages.BinarySearch(node.Index);
        Node? Renumber(Node node, Node[] arguments)
        {
            if (node.Operation is not Leaf leaf || node.IsConstant)
                return null;
            var copy = graph.Leaf(leaf, NewIndex(node));
            if (node.Graph.OriginOf(node) is { } origin)
                graph.Note(copy, origin);
            return copy;
        }

        var copies = roots.Zip(graph.Import(roots, Renumber)).DistinctBy(pair => pair.First).ToDictionary();
        List<Constraint> Copy(IEnumerable<Constraint> constraints) =>
            [.. constraints.Select(old => old with { Left = copies[old.Left], Right = copies[old.Right] })];
        SecondStage CopyStage(SecondStage stage) =>
            stage with { Objective = copies[stage.Objective], Constraints = Copy(stage.Constraints) };
        var warnings = new List<string>();
        return model with
        {
            Objective = copies[model.Objective],
            Constraints = Copy(model.Constraints),
            SecondStages = [.. stages.Select(index => CopyStage(model.SecondStages[index]))],
            Scenarios = scenarios?.Load(columns, warnings),
            Warnings = warnings,
        };
    }

    private static List<int> Used(Leaf kind, List<Node> roots) =>
        [.. Graph.Reachable(roots).Where(node => node.Operation == kind).Select(node => node.Index).Order()];
}
