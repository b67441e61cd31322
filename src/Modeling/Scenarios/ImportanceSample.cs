using System.Buffers;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>
/// Scenarios that are drawn from a proposal, each weighted by its likelihood ratio. A scenario depends on the seed, the
/// proposal and its number, and on nothing else. The weights add up to 1 only on average, unless their sum is given.
/// </summary>
/// <param name="plain">The inputs, and a plain sample of them that is as large as this one.</param>
/// <param name="proposal">What is drawn from.</param>
/// <param name="seed">The seed of its own draws.</param>
/// <param name="hasPlainColumns">Whether the plain sample's columns follow its own.</param>
/// <param name="mass">What the weights are divided by.</param>
internal sealed class ImportanceSample(
    SampledScenarios plain, Proposal proposal, ulong seed, bool hasPlainColumns, double mass = 1)
    : ScenarioSource
{
    // A multiple of every vector width, and small enough that a hundred scores stay in the second-level cache.
    private const int Batch = 256;

    private readonly ScoreSpace space = new(plain);
    private readonly double phase = new RandomStream(seed, "the turns of the components")[0];

    public SampledScenarios Plain => plain;

    public Proposal Proposal => proposal;

    public ulong Seed => seed;

    public bool HasPlainColumns => hasPlainColumns;

    public double Mass => mass;

    public override long Count => plain.Count;

    public override IReadOnlyList<string> Columns { get; } =
        hasPlainColumns ? [.. plain.Columns, .. plain.Columns.Select(name => $"plain({name})")] : plain.Columns;

    public override bool HasProbabilities => true;

    public override bool IsSample => true;

    public override bool IsTilted => true;

    public override Interval Range(int column) => plain.Range(column % plain.Columns.Count);

    public override string Describe(long scenario) => $"{base.Describe(scenario)} of the importance sample";

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        var weights = destination.Slice(Columns.Count * stride, scenarios.Count);
        Draw(scenarios, weights, destination, stride);
        if (hasPlainColumns)
            plain.Fill(scenarios, destination[(plain.Columns.Count * stride)..], stride);
    }

    /// <summary>The sum of the weights, which takes a pass over the scores.</summary>
    public double TotalWeight(CancellationToken cancellation)
    {
        var weights = new double[Batch];
        double total = 0;
        for (long first = 0; first < Count; first += Batch)
        {
            cancellation.ThrowIfCancellationRequested();
            var batch = new ScenarioRange(first, (int)Math.Min(Batch, Count - first));
            Array.Clear(weights);
            Draw(batch, weights, [], 0);
            total += weights.Sum();
        }

        return total;
    }

    /// <summary>Writes the weights, and the inputs if there is room for them.</summary>
    private void Draw(ScenarioRange scenarios, Span<double> weights, Span<double> inputs, int stride)
    {
        var streams = new RandomStream[space.Dimension];
        for (var k = 0; k < streams.Length; k++)
            streams[k] = new RandomStream(seed, space.Names[k]);

        Span<double> batch = stackalloc double[Batch];
        var rented = ArrayPool<double>.Shared.Rent(space.Dimension * Batch);
        for (var done = 0; done < scenarios.Count; done += Batch)
        {
            var length = Math.Min(Batch, scenarios.Count - done);
            var run = batch[..ScoreSpace.Padded(length)];
            var scores = rented.AsSpan(0, space.Dimension * run.Length);
            for (var k = 0; k < streams.Length; k++)
                streams[k].Fill(scenarios.First + done, scores.Slice(k * run.Length, run.Length));
            StandardNormal.Quantiles(scores);
            proposal.Move(scores, run.Length, scenarios.First + done, phase);

            proposal.Ratios(scores, run);
            for (var i = 0; i < length; i++)
                weights[done + i] = 1 / (run[i] * Count * mass);
            for (var j = 0; j < plain.Columns.Count && !inputs.IsEmpty; j++)
            {
                space.ValuesOf(j, scores, proposal.Reach, run);
                run[..length].CopyTo(inputs[((j * stride) + done)..]);
            }
        }

        ArrayPool<double>.Shared.Return(rented);
    }
}
