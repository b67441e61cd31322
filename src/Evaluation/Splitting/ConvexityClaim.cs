using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// A part of a dc that the user calls convex. It is tested along each step: a convex function never rises above a chord.
/// </summary>
internal sealed class ConvexityClaim(Node part, string which, Origin? origin)
{
    private const int TestedScenarios = 1024;

    private readonly Lazy<Kernel?> excess = new(() => ExcessOverChord(part));

    /// <summary>Throws if the step disproves the claim.</summary>
    /// <param name="model">The model.</param>
    /// <param name="chord">The ends of the step.</param>
    /// <param name="isMajorantBelow">Whether some row rose above its linearised form, which is all that a mean can show.</param>
    public void Check(Model model, Probe chord, bool isMajorantBelow)
    {
        if (excess.Value is not { } kernel)
        {
            if (isMajorantBelow)
                throw Disproved("it falls below its own linearisation between two iterates");
            return;
        }

        var source = part.DependsOn(Dependence.Scenario) ? model.Scenarios : null;
        var count = (int)Math.Min(source?.Count ?? 1, TestedScenarios);
        var (chunk, values) = (new Chunk(0, count, (source?.Columns.Count ?? 0) + 1), new double[count]);
        source?.Fill(new ScenarioRange(0, count), chunk.Data, chunk.Stride);
        foreach (var share in (double[])[0.5, 0.1, 0.9])
        {
            kernel.Bind([share, .. chord.Centre.Zip(chord.Point).SelectMany(ends => new[] { ends.First, ends.Second })])
                .Store(chunk, values);
            if (Array.FindIndex(values, value => value > 0) is >= 0 and var scenario)
            {
                var where = source is null ? "" : $" in {source.Describe(scenario)}";
                throw Disproved(
                    FormattableString.Invariant($"between two iterates it lies {values[scenario]:G3} above its chord{where}"));
            }
        }
    }

    /// <summary>
    /// Inputs: the share of the way along the chord, then each variable at its two ends. Rounding is allowed for.
    /// </summary>
    private static Kernel? ExcessOverChord(Node part)
    {
        static bool IsFormula(Node node) =>
            node.Operation is Function || node.IsConstant || node.Operation == Leaf.Variable || node.Operation == Leaf.Column;
        if (!Graph.Reachable([part]).TrueForAll(IsFormula))
            return null;

        var graph = new Graph();
        var share = graph.Leaf(Leaf.Input, 0);
        Node At(Func<Node, Node, Node> place) => graph.Import([part], (node, _) =>
            node.Operation == Leaf.Variable
                ? place(graph.Leaf(Leaf.Input, 1 + (2 * node.Index)), graph.Leaf(Leaf.Input, 2 + (2 * node.Index)))
                : null)[0];
        var (from, to, between) = (At((a, _) => a), At((_, b) => b), At((a, b) => a + (share * (b - a))));
        var size = graph.Sum(Graph.Reachable([from, to]).Select(node => graph.Apply(Operations.Abs, node)));
        return new Kernel([between - from - (share * (to - from)) - (1e-11 * size)]);
    }

    private InputException Disproved(string evidence) =>
        new($"the {which} part of '{origin?.Text ?? "dc"}' is declared convex, but is not: {evidence}", origin?.Location);
}
