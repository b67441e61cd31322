using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Scenarios;

/// <summary>Consecutive scenarios, numbered from 0.</summary>
internal readonly record struct ScenarioRange(long First, int Count)
{
    public long End => First + Count;

    /// <summary>Cuts the leading scenarios into runs of one size, of which the last may be shorter.</summary>
    public static List<ScenarioRange> Cut(long scenarios, int size)
    {
        List<ScenarioRange> ranges = [];
        for (long first = 0; first < scenarios; first += size)
            ranges.Add(new ScenarioRange(first, (int)Math.Min(size, scenarios - first)));
        return ranges;
    }
}

/// <summary>Where scenarios come from. Any thread may ask for any of them, and always gets the same bits.</summary>
internal abstract class ScenarioSource
{
    public abstract long Count { get; }

    /// <summary>The names of the columns that <see cref="Leaf.Column"/> nodes stand for.</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>Whether probabilities come with the scenarios. If not, each has 1/<see cref="Count"/>.</summary>
    public abstract bool HasProbabilities { get; }

    /// <summary>
    /// Whether the scenarios are independent draws, so that the first of them are a fair sample of all.
    /// </summary>
    public abstract bool IsSample { get; }

    /// <summary>
    /// Whether they are drawn to crowd the tails. Their probabilities then differ by many orders of magnitude, and need
    /// not sum to 1 exactly.
    /// </summary>
    public virtual bool IsTilted => false;

    /// <summary>Bounds that hold for a column in every scenario.</summary>
    public abstract Interval Range(int column);

    /// <summary>
    /// Writes column j of the scenarios from <c>destination[j * stride]</c> on. Their probabilities, if they have any,
    /// follow as one more column; each is positive, and over all scenarios they sum to 1, or only about 1 if
    /// <see cref="IsTilted"/>.
    /// </summary>
    public abstract void Fill(ScenarioRange scenarios, Span<double> destination, int stride);

    /// <summary>The name that its file gives a scenario, if any.</summary>
    public virtual string? NameOf(long scenario) => null;

    /// <summary>A scenario as a message names it.</summary>
    public virtual string Describe(long scenario) =>
        NameOf(scenario) is { } name ? $"scenario {Spelling.Quote(name)}" : $"scenario {scenario + 1}";
}
