using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>An outcome at one decision, as a function of the scores that it depends on.</summary>
internal sealed class ScoreFunction
{
    /// <summary>Stands for a value that is undefined, so that no search goes there.</summary>
    public const double Undefined = double.MinValue;

    private readonly Node outcome;
    private readonly int columns;
    private readonly Pricing pricing;
    private readonly CancellationToken cancellation;
    private readonly KernelRun? formula;
    private Chunk? chunk;

    /// <param name="outcome">An expression that the pricing has folded.</param>
    /// <param name="sample">The random inputs.</param>
    /// <param name="pricing">The model at the decision. Its blocks run second stages and simulators.</param>
    /// <param name="cancellation">Stops any search that evaluates it.</param>
    public ScoreFunction(Node outcome, SampledScenarios sample, Pricing pricing, CancellationToken cancellation)
    {
        this.outcome = outcome;
        this.pricing = pricing;
        this.cancellation = cancellation;
        columns = sample.Columns.Count;

        int[] read = [.. Graph.Reachable([outcome]).Where(node => node.Operation == Leaf.Column).Select(n => n.Index)];
        IsCostly = Array.Exists(read, column => column >= columns);
        Space = IsCostly ? new ScoreSpace(sample) : new ScoreSpace(sample, read);
        formula = IsCostly ? null : new Kernel([outcome]).Bind([]);
    }

    public ScoreSpace Space { get; }

    public int Dimension => Space.Dimension;

    /// <summary>Whether it runs a second stage or a simulator.</summary>
    public bool IsCostly { get; }

    /// <inheritdoc cref="Modeling.Scenarios.Sampling.Proposal.Reach"/>
    public double Reach { get; set; }

    public double[] At(ScoreTable points)
    {
        cancellation.ThrowIfCancellationRequested();
        var values = points.Count <= Chunk.Capacity ? InOneChunk(points) : InChunks(points);
        foreach (ref var value in values.AsSpan())
            value = double.IsNaN(value) ? Undefined : Math.Clamp(value, Undefined, double.MaxValue);
        return values;
    }

    private double[] InChunks(ScoreTable points) =>
        [.. Enumerable.Range(0, points.Count).Chunk(Chunk.Capacity).SelectMany(part => InOneChunk(points.Pick(part)))];

    private double[] InOneChunk(ScoreTable points)
    {
        if (chunk is null || chunk.Stride < Chunk.Size(points.Count, 1))
            chunk = new Chunk(0, points.Count, Space.Inputs.Max() + 1);
        chunk.Count = points.Count;
        foreach (var input in Space.Inputs)
            Space.ValuesOf(input, points.Data, Reach, chunk.Data.Slice(input * chunk.Stride, points.Stride));

        if (formula is not null)
        {
            var values = new double[points.Count];
            formula.Store(chunk, values);
            return values;
        }

        var data = new double[columns * points.Count];
        for (var j = 0; j < columns; j++)
            chunk.Column(j).CopyTo(data.AsSpan(j * points.Count));
        return pricing.Scenarios.Try(outcome, data);
    }
}
