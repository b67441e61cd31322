using System.Numerics;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>A random input. Its name chooses its stream of random numbers.</summary>
internal sealed record SampledColumn(string Name, Distribution Distribution)
{
    /// <summary>What a reader sees. It is not stored, since no answer depends on it.</summary>
    public string Title { get; private init; } = Name;

    /// <summary>The column of an input. A draw that a formula shifts or scales must not pass for the input.</summary>
    public static SampledColumn Of(string name, RandomInput input) =>
        new(name, input.Distribution) { Title = input.Formula is null ? name : $"draw({name})" };
}

/// <summary>
/// Scenarios that are drawn whenever they are asked for. A draw depends on the seed, the column's name and the
/// scenario's number, and on nothing else.
/// </summary>
internal sealed class SampledScenarios(
    long count, ulong seed, IReadOnlyList<SampledColumn> inputs, Correlation? correlation = null)
    : ScenarioSource
{
    // A multiple of every vector width, and small enough for the first-level cache.
    private const int Batch = 512;

    private readonly RandomStream[] streams = [.. inputs.Select(input => new RandomStream(seed, input.Name))];
    private readonly int[] correlatedRows = [.. inputs.Select(input => correlation?.RowOf(input.Name) ?? -1)];
    private readonly RandomStream[] correlatedStreams =
        [.. correlation?.Columns.Select(name => new RandomStream(seed, name)) ?? []];

    public override long Count => count;

    public ulong Seed => seed;

    public IReadOnlyList<SampledColumn> Inputs => inputs;

    public Correlation? Correlation => correlation;

    /// <summary>
    /// How a solve is to draw them. It is null for a model that was stored before there was a choice, and so is plain.
    /// </summary>
    public SamplingMethod? Method { get; init; } = SamplingMethod.Auto;

    public override IReadOnlyList<string> Columns { get; } = [.. inputs.Select(input => input.Title)];

    public override bool HasProbabilities => false;

    public override bool IsSample => true;

    public override Interval Range(int column) => inputs[column].Distribution.Support;

    /// <summary>A seed whose draws are independent of these, and of those for any other purpose or number.</summary>
    public ulong SeedFor(string purpose, int number) => RandomStream.SeedFrom(seed, purpose, number);

    /// <summary>Other draws of the same inputs, which are plain whatever their tails hold.</summary>
    public SampledScenarios Redrawn(long otherCount, ulong otherSeed) =>
        new(otherCount, otherSeed, inputs, correlation) { Method = SamplingMethod.Plain };

    public override void Fill(ScenarioRange scenarios, Span<double> destination, int stride)
    {
        Span<double> batch = stackalloc double[Batch];
        var scores = System.Buffers.ArrayPool<double>.Shared.Rent(correlatedStreams.Length * Batch);
        for (var done = 0; done < scenarios.Count; done += Batch)
        {
            // Whole vectors only, so that every draw goes through the same instructions wherever a range starts or
            // ends.
            var length = Math.Min(Batch, scenarios.Count - done);
            var draws = batch[..((length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count)];
            for (var k = 0; k < correlatedStreams.Length; k++)
            {
                correlatedStreams[k].Fill(scenarios.First + done, scores.AsSpan(k * draws.Length, draws.Length));
                StandardNormal.Quantiles(scores.AsSpan(k * draws.Length, draws.Length));
            }

            for (var j = 0; j < streams.Length; j++)
            {
                if (correlatedRows[j] < 0)
                {
                    streams[j].Fill(scenarios.First + done, draws);
                    inputs[j].Distribution.FromUniform(draws);
                }
                else
                {
                    correlation!.Mix(correlatedRows[j], scores, draws);
                    inputs[j].Distribution.FromNormal(draws);
                }

                draws[..length].CopyTo(destination[((j * stride) + done)..]);
            }
        }

        System.Buffers.ArrayPool<double>.Shared.Return(scores);
    }
}
