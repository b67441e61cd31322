using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Tests.Oracle;

/// <summary>A model on blocks that answer on the calling thread, with a record of what they are asked.</summary>
internal sealed class Bench : IScenarioBlocks, IDisposable
{
    private readonly ScenarioBlock[] blocks;

    public Bench(Model model, int? blockSize = null, long? memoryBudget = null, int threads = 1)
    {
        Pool = new ComputePool(threads);
        Form = CompositeForm.Of(model);
        Ranges = BlockLayout.Of(model, blockSize, 1);
        blocks = [.. Ranges.Select(range => new ScenarioBlock(Form, range, memoryBudget))];
    }

    public Bench(string text, int? blockSize = null, long? memoryBudget = null, int threads = 1)
        : this(ModelText.Read(text), blockSize, memoryBudget, threads)
    {
    }

    public CompositeForm Form { get; }

    public IReadOnlyList<ScenarioRange> Ranges { get; }

    public ComputePool Pool { get; }

    public int Processes { get; init; } = 1;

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

    public Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer> => Task.FromResult(BlockAnswer.MergeAll(AskEach(query, cancellation)));

    /// <summary>The answer of each block. It and the query go through their wire forms, as on a cluster.</summary>
    public TAnswer[] AskEach<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation = default)
        where TAnswer : BlockAnswer<TAnswer>
    {
        var sent = QueryWire.Read(query.ToBytes(), Form);
        var asked = blocks.Where(block => block.Range.First < query.At.ScenarioLimit);
        double[][] wires = [.. asked.Select(block => block.Answer(sent, cancellation).ToWire())];
        Asked.Add((query, wires.Sum(wire => wire.Length)));
        return Array.ConvertAll(wires, wire => query.ReadAnswer(wire, Form));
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
