using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Tests.Kernels;

public sealed class CutSetFactoringTests
{
    private const int Members = 7;

    [Fact]
    public Task A_factored_system_has_exactly_the_value_of_its_cut_sets_and_is_undefined_with_any_member() =>
        Property.ForSeeds(300, seed =>
        {
            var random = new Random(seed);
            var graph = new Graph();
            int[] DrawSet() => [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => random.Next(Members))];
            var system = SystemOf(graph, [.. Enumerable.Range(0, random.Next(1, 15)).Select(_ => DrawSet())]);
            var data = new Chunk(0, 100, Members);
            var values = new double[100];
            foreach (ref var cell in data.Data)
                cell = random.Next(30) == 0 ? double.NaN : random.Next(1, 9);

            new Kernel([system]).Bind([]).Store(data, values);
            double Expected(int row) => RandomExpressions.Value(system, [], data, row);
            Assert.Equal(Enumerable.Range(0, data.Count).Select(Expected), values);
        });

    [Fact]
    public void Sets_that_contain_another_vanish_and_common_members_are_taken_once()
    {
        // max(g0, min(g1, max(g2, g3, g4)))
        var system = SystemOf(new Graph(), [[0], [0, 1], [1, 2], [1, 3], [1, 4], [1, 2, 3]]);
        Assert.Equal(4, new Kernel([system]).Steps.Count(step => step.Function is not null));
    }

    private static Node SystemOf(Graph graph, int[][] sets)
    {
        var minima = Array.ConvertAll(sets, set => graph.Apply(Operations.Min, [.. set.Select(graph.Column)]));
        return graph.Apply(Operations.Max, minima);
    }
}
