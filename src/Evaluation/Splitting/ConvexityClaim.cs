using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// A part of a dc that the user calls convex. It is tested along each step: a convex function never rises above a
/// chord.
/// </summary>
internal sealed class ConvexityClaim(Node part, string which, Origin? origin)
{
    // The test runs at every step, so it takes only the first scenarios.
    private const int TestedScenarios = 1024;

    // An excess over the chord counts if it passes this share of the sizes of all that is computed on the way, which
    // is far more than their rounding can add up to.
    private const double Rounding = 1e-11;

    // Where along the chord it is tested: in the middle, and near each end.
    private static readonly double[] Shares = [0.5, 0.1, 0.9];

    private readonly Lazy<Kernel?> excess = new(() => ExcessOverChord(part));

    /// <summary>Throws if the step disproves the claim.</summary>
    /// <param name="model">The model.</param>
    /// <param name="chord">The ends of the step.</param>
    /// <param name="isMajorantBelow">
    /// Whether some row rose above its linearised form, which is all that a mean can show.
    /// </param>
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
        var chunk = new Chunk(0, count, (source?.Columns.Count ?? 0) + 1);
        var values = new double[count];
        source?.Fill(new ScenarioRange(0, count), chunk.Data, chunk.Stride);
        var ends = chord.Centre.Zip(chord.Point).SelectMany(pair => new[] { pair.First, pair.Second });
        foreach (var share in Shares)
        {
            kernel.Bind([share, .. ends]).Store(chunk, values);
            var scenario = Array.FindIndex(values, value => value > 0);
            if (scenario < 0)
                continue;
            var height = FormattableString.Invariant($"{values[scenario]:G3}");
            var where = source is null ? "" : $" in {source.Describe(scenario)}";
            throw Disproved($"between two iterates it lies {height} above its chord{where}");
        }
    }

    /// <summary>
    /// Inputs: the share of the way along the chord, then each variable at its two ends. Rounding is allowed for.
    /// </summary>
    private static Kernel? ExcessOverChord(Node part)
    {
        if (!Graph.Reachable([part]).TrueForAll(IsFormula))
            return null;

        var graph = new Graph();
        var share = graph.Leaf(Leaf.Input, 0);
        Node End(Node variable, int end) => graph.Leaf(Leaf.Input, 1 + end + (2 * variable.Index));
        Node At(Func<Node, Node, Node> place) => graph.Import(
            [part], (node, _) => node.Operation == Leaf.Variable ? place(End(node, 0), End(node, 1)) : null)[0];
        var from = At((a, _) => a);
        var to = At((_, b) => b);
        var between = At((a, b) => a + (share * (b - a)));
        var size = graph.Sum(Graph.Reachable([from, to]).Select(node => graph.Apply(Operations.Abs, node)));
        return new Kernel([between - from - (share * (to - from)) - (Rounding * size)]);
    }

    private static bool IsFormula(Node node) => node.Operation is Function
        || node.IsConstant || node.Operation == Leaf.Variable || node.Operation == Leaf.Column;

    private InputException Disproved(string evidence)
    {
        var claim = $"the {which} part of '{origin?.Text ?? "dc"}' is declared convex";
        return new InputException($"{claim}, but is not: {evidence}", origin?.Location);
    }
}
