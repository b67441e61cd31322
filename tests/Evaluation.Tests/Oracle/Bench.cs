using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>A model on blocks that answer on the calling thread, and that keep a record of what they are asked.</summary>
internal sealed class Bench : IScenarioBlocks, IDisposable
{
    private readonly ScenarioBlock[] blocks;

    public Bench(Model model, int? blockSize = null, long? memoryBudget = null, int threads = 1)
    {
        Pool = new ComputePool(threads);
        (Form, Ranges) = (CompositeForm.Of(model), BlockLayout.Of(model, blockSize, 1));
        blocks = [.. Ranges.Select(range => new ScenarioBlock(Form, range, memoryBudget))];
    }

    public Bench(string text, int? blockSize = null, long? memoryBudget = null, int threads = 1)
        : this(ModelText.Read(text), blockSize, memoryBudget, threads)
    {
    }

    public CompositeForm Form { get; }

    public IReadOnlyList<ScenarioRange> Ranges { get; }

    public ComputePool Pool { get; }

    public List<(BlockQuery Query, int Numbers)> Asked { get; } = [];

    public static async Task<SolveResult> SolveAsync(string text, SolverOptions? options = null)
    {
        using var bench = new Bench(text);
        return await bench.SolveAsync(options);
    }

    public Task<SolveResult> SolveAsync(
        SolverOptions? options = null, SolveHooks? hooks = null, CancellationToken cancellation = default) =>
        ModelSolver.SolveAsync(Form, this, options ?? new SolverOptions(), hooks ?? new SolveHooks(), cancellation);

    public async Task<ICompositeOracle> OracleAsync(bool workingSets = true)
    {
        var centres = new Centres(Form, this, workingSets);
        return new ModelOracle(Form, this, centres, await ModelShape.OfAsync(Form, this, centres, default));
    }

    public Task<double[][]> AskAsync(BlockQuery query, CancellationToken cancellation)
    {
        // Through bytes, as on a cluster.
        var sent = BlockQuery.FromBytes(query.ToBytes());
        double[][] answers =
            [.. blocks.Where(block => block.Range.First < query.ScenarioLimit).Select(block => block.Answer(sent, cancellation))];
        Asked.Add((query, answers.Sum(answer => answer.Length)));
        return Task.FromResult(answers);
    }

    public void Dispose()
    {
        foreach (var block in blocks)
            block.Dispose();
        Pool.Dispose();
    }
}

internal static class OracleReading
{
    public static async Task<double[]> RowsAtAsync(this ICompositeOracle oracle, params double[] point) =>
        oracle.Shape.RowValues(await oracle.EvaluateAsync(point, Approximation.Actual(oracle.Shape), default));
}
