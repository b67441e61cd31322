using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>
/// The independent standard normal scores of which some random inputs are functions. An input has one of its own, or
/// mixes those of the copula.
/// </summary>
/// <remarks>Points lie score by score, each in a run of one length that is a multiple of <see cref="Lanes"/>.</remarks>
internal sealed class ScoreSpace
{
    /// <summary>The doubles in any processor's widest vector.</summary>
    public const int Lanes = 8;

    private readonly SampledScenarios sample;
    private readonly OrderedDictionary<string, int> places = [];
    private readonly Dictionary<int, Loading[]> loadings = [];

    /// <summary>The space of all the inputs, in which a proposal numbers its scores.</summary>
    public ScoreSpace(SampledScenarios sample)
        : this(sample, [.. Enumerable.Range(0, sample.Inputs.Count)])
    {
    }

    public ScoreSpace(SampledScenarios sample, int[] inputs)
    {
        this.sample = sample;
        Inputs = inputs;
        foreach (var input in inputs)
            loadings[input] = LoadingsOf(sample.Inputs[input].Name);
    }

    public int[] Inputs { get; }

    public int Dimension => places.Count;

    /// <summary>The name of each score, which is that of its stream of random numbers.</summary>
    public IReadOnlyList<string> Names => places.Keys;

    public static int Padded(int count) => (count + Lanes - 1) / Lanes * Lanes;

    public int PlaceOf(string name) => places[name];

    /// <summary>An input's own normal score at each point.</summary>
    public void ScoresOf(int input, ReadOnlySpan<double> points, Span<double> result)
    {
        result.Clear();
        foreach (var (score, weight) in loadings[input])
            Dense.Add(result, weight, points.Slice(score * result.Length, result.Length));
    }

    /// <summary>An input's value at each point, with its score kept within a reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ValuesOf(int input, ReadOnlySpan<double> points, double reach, Span<double> result)
    {
        ScoresOf(input, points, result);
        var limit = new Vector<double>(reach);
        foreach (ref var z in MemoryMarshal.Cast<double, Vector<double>>(result))
            z = Vector.ClampNative(z, -limit, limit);
        sample.Inputs[input].Distribution.FromScores(result);
    }

    private Loading[] LoadingsOf(string input)
    {
        var row = sample.Correlation?.RowOf(input) ?? -1;
        if (row < 0)
            return [Add(input, 1)];

        var weights = sample.Correlation!.Loadings(row);
        var mixed = Enumerable.Range(0, weights.Count).Where(k => weights[k] != 0);
        return [.. mixed.Select(k => Add(sample.Correlation.Columns[k], weights[k]))];
    }

    private Loading Add(string name, double weight)
    {
        places.TryAdd(name, places.Count);
        return new Loading(places[name], weight);
    }

    private sealed record Loading(int Score, double Weight);
}
