using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>
/// Importance samples and limits on probabilities on two real silos, against the same in this process.
/// </summary>
public sealed class RareEventTests
{
    private const string Series = """
        variables: {c: {size: 2, lower: 0, upper: 30}}
        scenarios: {count: 30000, random: {z: {size: 2, distribution: "gumbel(1, 1)"}}}
        minimize: sum(c) + 0.1*mean(z[1]^2) + 0.1*worst(z[2] - c[1])
        subject_to: ["probability(max(z - c)) <= 1e-6"]
        """;

    private const string Stock = """
        variables: {x: {lower: 0, upper: 9}}
        scenarios: {count: 1000, random: {d: "normal(2, 1)"}}
        recourse: {q: {variables: {y: {lower: 0}}, minimize: 3*y, subject_to: [y >= d - x]}}
        minimize: x
        subject_to: ["bpf(q - 1) <= 1e-6"]
        """;

    [Fact]
    public async Task A_cluster_gives_the_bits_of_this_process()
    {
        using var cluster = await ProcessCluster.StartAsync();
        await Task.WhenAll(cluster.AddSiloAsync(), cluster.AddSiloAsync());
        var there = cluster.Connect();
        await using var here = new Optimizer();

        var table = new ModelBuilder();
        var capacity = table.Variable("capacity", 0, 2000);
        var demand = table.Column("demand", Enumerable.Range(0, 20_000).Select(row => row * 7919 % 1009 / 1.0));
        table.Minimize(capacity);
        table.SubjectTo(Functions.Probability(demand - capacity) <= 0.1);

        foreach (var problem in (Problem[])[Problem.Parse(Series), Problem.Parse(Stock), table.Build()])
        {
            var expected = await here.SolveAsync(problem);
            var found = await there.SolveAsync(problem).WaitAsync(Eventually.Patience);
            Assert.True(expected.Status is SolveStatus.Optimal or SolveStatus.Stationary);
            Assert.Equal(Models.Bits(expected), Models.Bits(found));

            var appraisal = await here.EvaluateAsync(problem, expected.Variables);
            Assert.Equal(appraisal.ToJson(), (await there.EvaluateAsync(problem, expected.Variables)).ToJson());
        }
    }
}
