using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Modeling.Tests.Convexity;

public sealed class FactsTests
{
    [Fact]
    public async Task Whatever_is_called_convex_or_concave_keeps_the_midpoint_inequality()
    {
        var compared = 0;
        await Property.ForSeeds(15_000, seed =>
        {
            var formulas = new RandomFormulas(seed);
            var facts = new Facts(formulas.Model, [formulas.Model.Objective]);
            var nodes = Graph.Reachable([formulas.Model.Objective]);
            for (var trial = 0; trial < 8; trial++)
            {
                if (formulas.Point() is not { } from || formulas.Point() is not { } to)
                    continue;
                double[][] points = [from, [.. from.Zip(to, (a, b) => (a + b) / 2)], to];
                compared += AssertChords(nodes, facts, Array.ConvertAll(points, x => RandomFormulas.Values(nodes, x)));
            }
        });
        Assert.True(compared > 100_000, $"Only {compared} curved chords were compared.");
    }

    [Fact]
    public void A_form_that_is_built_a_term_at_a_time_is_proved_at_its_end()
    {
        const int Size = 30_000;
        var graph = new Graph();
        var sum = graph.Variable(0) * graph.Variable(0);
        for (var i = 1; i < Size; i++)
            sum = sum + (graph.Variable(i) * graph.Variable(i)) - (graph.Variable(i - 1) * graph.Variable(i));
        Assert.Equal(Curvature.Convex, FactsOf(Size, [sum])[sum].Curvature);
    }

    [Fact]
    public void Failed_proofs_that_share_a_long_sum_take_memory_in_proportion_to_it()
    {
        static long BytesFor(int size)
        {
            var graph = new Graph();
            List<Node> partialSums = [graph.Variable(0)];
            for (var i = 1; i < size; i++)
                partialSums.Add(partialSums[^1] + (graph.Variable(i - 1) * graph.Variable(i)));
            var before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(Curvature.Unknown, FactsOf(size, partialSums)[partialSums[^1]].Curvature);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(BytesFor(4000), 0, 6 * BytesFor(1000));
    }

    // The square of a sum of 1,001 variables is the last that is multiplied out.
    [Theory]
    [InlineData(1001, true)]
    [InlineData(1002, false)]
    public void The_square_of_a_very_long_sum_is_left_whole(int size, bool isMultipliedOut)
    {
        var graph = new Graph();
        var (x, y) = (graph.Variable(0), graph.Variable(1));
        var square = graph.Apply(Operations.Square, graph.Sum(Enumerable.Range(0, size).Select(graph.Variable)));
        var needsSquare = graph.Sum([square, x * x, y * y, 2.5 * (x * y), -0.5 * (x * y), -0.5 * square]);
        var standsAlone = graph.Sum([square, x * x, y * y, x * y]);

        Assert.Equal(isMultipliedOut, FactsOf(size, [needsSquare])[needsSquare].Curvature == Curvature.Convex);
        Assert.Equal(Curvature.Convex, FactsOf(size, [standsAlone])[standsAlone].Curvature);
    }

    private static Facts FactsOf(int size, List<Node> roots)
    {
        double[] Filled(double value) => [.. Enumerable.Repeat(value, size)];
        var variable = new Variable("x", true, Filled(-1), Filled(1), Filled(0));
        return new Facts(new Model { Variables = [variable], Objective = roots[0] }, roots);
    }

    /// <summary>Checks every claim at the ends and the middle of a chord, and counts those on curved nodes.</summary>
    private static int AssertChords(List<Node> nodes, Facts facts, double[][][] values)
    {
        var compared = 0;
        foreach (var node in nodes)
        {
            // Beyond this size, rounding in what is computed from a value could pass the tolerance.
            if (!values.All(at => at[node.Id].All(value => Math.Abs(value) < 1e4)))
                break;

            var fact = facts[node];
            for (var s = 0; s < values[0][node.Id].Length; s++)
            {
                var chord = Array.ConvertAll(values, at => at[node.Id][s]);
                Assert.InRange(chord[1], fact.Range.Lower - 1e-7, fact.Range.Upper + 1e-7);
                AssertChord(node, "itself", fact.Curvature, chord);
                if (fact.LogCurvature != Curvature.Unknown && chord.All(value => Math.Abs(value) > 1e-6))
                    AssertChord(node, "its logarithm", fact.LogCurvature, Array.ConvertAll(chord, Math.Log));
                if (fact.IsSquaredNorm)
                    AssertChord(node, "its root", Curvature.Convex, Array.ConvertAll(chord, Math.Sqrt));
            }

            compared += fact.Curvature is Curvature.Convex or Curvature.Concave ? 1 : 0;
        }

        return compared;
    }

    private static void AssertChord(Node node, string what, Curvature claimed, double[] chord)
    {
        var sag = ((chord[0] + chord[2]) / 2) - chord[1];
        var holds = (!claimed.Is(Curvature.Convex) || sag >= -1e-7) && (!claimed.Is(Curvature.Concave) || sag <= 1e-7);
        if (!holds)
            Assert.Fail($"{Text(node)} has {what} called {claimed}, but lies {sag} below a chord.");
    }

    private static string Text(Node node) => node.Operation is Leaf
        ? FormattableString.Invariant($"{node.Operation.Name} {node.Value}")
        : $"{node.Operation.Name}({string.Join(", ", node.Arguments.Select(Text))})";
}
