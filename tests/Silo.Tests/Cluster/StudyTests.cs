using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>Evaluations, studies and sweeps on two real silos, against the same in this process.</summary>
public sealed class StudyTests
{
    private const string Dam = """
        variables: {x: {lower: 0, upper: 9}}
        parameters: {target: 0.01}
        scenarios: {count: 30000, random: {z: "normal(0, 1)", u: "uniform(0, 1)"}}
        minimize: x + 0.1*cvar(z*u - x, 0.9) + 0.1*mean(z^2)
        subject_to: ["bpf(max(z - x, 3.1*u - x)) <= target", "z + x >= 0"]
        """;

    private const string Stock = """
        variables: {x: {lower: 0, upper: 9}}
        scenarios: {count: 200, random: {d: "uniform(1, 3)"}}
        recourse: {q: {variables: {y: {lower: 0, upper: 1.5}}, minimize: 3*y, subject_to: [y >= d - x]}}
        minimize: x + mean(q)
        """;

    [Fact]
    public async Task Studies_on_a_cluster_give_the_figures_of_this_process()
    {
        using var cluster = await ProcessCluster.StartAsync();
        string[] text = ["--log-format", "text", "--max-running-jobs", "1", "--max-scenarios", "100000"];
        var silos = await Task.WhenAll(cluster.AddSiloAsync(text), cluster.AddSiloAsync(text));
        int JobsStarted() => silos.Sum(silo => Regex.Count(silo.Output, @"Job \w+ starts"));
        var there = cluster.Connect();
        await using var here = new Optimizer();

        // At x = 1 the second stage is infeasible in some scenarios.
        var stock = Problem.Parse(Stock);
        VariableValue[] tooLittle = [new("x", false, [1])];
        var refuted = await here.EvaluateAsync(stock, tooLittle);
        Assert.Contains("nothing meets", refuted.Warnings[0], StringComparison.Ordinal);
        Assert.Equal(refuted.ToJson(), (await there.EvaluateAsync(stock, tooLittle)).ToJson());

        var solved = await here.SolveAsync(stock);
        var studies = new StudyOptions { Validate = 5000, Replications = 2, Vss = true };
        var expected = await here.StudyAsync(stock, solved, studies);
        Assert.Empty(expected.Result.Warnings);
        Assert.Equal(expected.ToJson(), (await there.StudyAsync(stock, solved, studies)).ToJson());

        // The evaluation, the validation, the own sample with two more solved and priced, and the two parts of VSS.
        const int Jobs = 1 + 1 + 5 + 2;
        await Eventually.TrueAsync("each part was a job", () => JobsStarted() == Jobs);
        var refused = await there.StudyAsync(stock, solved, new() { Validate = 100_001 });
        Assert.Contains("--max-scenarios", Assert.Single(refused.Result.Warnings), StringComparison.Ordinal);

        var model = cluster.Write("dam.yaml", Dam);
        var decision = cluster.Write("x.json", """{"variables": {"x": 3}}""");
        var evaluate = cluster.Run("evaluate", model, "--at", decision, "--json");
        var sweep = cluster.Run("sweep", model, "--vary", "target=0.01:0.02:2");
        Assert.True(await evaluate.ExitCodeAsync() == 0, evaluate.Error);
        Assert.True(await sweep.ExitCodeAsync() == 0, sweep.Error);
        var appraisal = await here.EvaluateAsync(Problem.Parse(Dam), [new("x", false, [3])]);
        Assert.Equal(2, appraisal.Constraints[0].CutSets.Count);
        Assert.Equal(appraisal.ToJson().Trim(), evaluate.Output.Trim());
        await Eventually.TrueAsync("the commands used the cluster", () => JobsStarted() == Jobs + 3);
    }
}
