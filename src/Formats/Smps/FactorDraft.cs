using System.Globalization;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Formats.Smps;

/// <summary>A random factor whose lines are still being read.</summary>
/// <param name="core">The problem whose numbers it changes.</param>
/// <param name="title">What messages call it.</param>
/// <param name="start">Its first line.</param>
/// <param name="kind">Its kind of distribution.</param>
internal sealed class FactorDraft(CoreProblem core, string title, Card start, FactorKind kind)
{
    /// <summary>The parent of an outcome that starts from the core's numbers.</summary>
    public const int Root = -1;

    /// <summary>How far from 1 the probabilities may sum, as when thirds are written 0.33.</summary>
    private const double ProbabilitySlack = 0.02;

    /// <summary>How far from 1 they may sum without a warning, through rounding alone.</summary>
    private const double Rounding = 1e-9;

    /// <summary>The most numbers in all the outcomes together, which take 1.6 GB.</summary>
    private const long MostNumbers = 200_000_000;

    private readonly Dictionary<(Entry, Modifier), int> columns = [];
    private readonly List<Outcome> outcomes = [];

    public string Title => title;

    public Card Start => start;

    public FactorKind Kind => kind;

    public List<RandomEntry> Entries { get; } = [];

    public int OutcomeCount => outcomes.Count;

    /// <summary>The parameters of a continuous distribution.</summary>
    public double[] Parameters { get; set; } = [];

    /// <summary>Begins an outcome, whose probability is in the given field of a line.</summary>
    public void AddOutcome(string? name, Card card, int field, int parent)
    {
        var probability = card.Number(field);
        if (probability is < 0 or > 1 + ProbabilitySlack)
            throw card.Error($"a probability lies between 0 and 1, but this is {card[field]}");
        outcomes.Add(new Outcome(name, probability, parent));
    }

    /// <summary>Makes an entry random, and gives it its value in the latest outcome, if there is one.</summary>
    public void Set(Entry entry, Modifier modifier, double value, Card card)
    {
        if (!columns.TryGetValue((entry, modifier), out var column))
        {
            column = Entries.Count;
            columns[(entry, modifier)] = column;
            Entries.Add(new RandomEntry(entry, modifier, card.Location));
        }

        if (outcomes is not [.., var outcome])
            return;
        var isNew = outcome.Values.TryAdd(column, value);
        if (!isNew && outcome.Values[column] != value)
            throw card.Error($"{core.Describe(entry)} has two values in one outcome of {title}");
    }

    public RandomFactor Finish(List<string> warnings, CancellationToken cancellation)
    {
        if (kind != FactorKind.Discrete)
            return new(kind, 1, [], Parameters, []);

        var total = TotalProbability(warnings);
        var possible = outcomes.Zip(Rows(cancellation)).Where(pair => pair.First.Probability > 0).ToList();
        return new RandomFactor(
            Kind: kind,
            Width: Entries.Count,
            Probabilities: [.. possible.Select(pair => pair.First.Probability / total)],
            Values: [.. possible.SelectMany(pair => pair.Second)],
            Names: [.. possible.Select(pair => pair.First.Name).OfType<string>()]);
    }

    private double TotalProbability(List<string> warnings)
    {
        var sum = outcomes.Sum(outcome => outcome.Probability);
        var complaint = string.Create(CultureInfo.InvariantCulture, $"the probabilities of {title} sum to {sum:G9}");
        if (Math.Abs(sum - 1) > ProbabilitySlack + Rounding)
            throw start.Error($"{complaint}, which is more than 2% from 1");
        if (Math.Abs(sum - 1) > Rounding)
            warnings.Add($"{start.Location}: {complaint}, and were scaled to sum to 1");
        return sum;
    }

    /// <summary>The value of every entry in each outcome.</summary>
    private List<double[]> Rows(CancellationToken cancellation)
    {
        if ((long)Entries.Count * outcomes.Count > MostNumbers)
        {
            var size = $"{outcomes.Count} outcomes of {Entries.Count} entries";
            throw start.Error($"{size} are more than the limit of {MostNumbers} numbers");
        }

        var neutral = Entries.ConvertAll(Neutral);
        var rows = new List<double[]>();
        foreach (var outcome in outcomes)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] row = outcome.Parent == Root ? [.. neutral] : [.. rows[outcome.Parent]];
            foreach (var (column, value) in outcome.Values)
                row[column] = value;
            if (Array.FindIndex(row, double.IsInfinity) is >= 0 and var open)
            {
                var cause = $"{core.Describe(Entries[open].Entry)} is random, so it must be finite in every outcome";
                throw new InputException(cause, Entries[open].Location);
            }

            rows.Add(row);
        }

        return rows;
    }

    /// <summary>The value that leaves the core's number as it is.</summary>
    private double Neutral(RandomEntry random) => random.Modifier switch
    {
        Modifier.Add => 0,
        Modifier.Multiply => 1,
        _ => core[random.Entry],
    };

    /// <summary>An outcome as the values, by column, in which it differs from its parent.</summary>
    private sealed record Outcome(string? Name, double Probability, int Parent)
    {
        public Dictionary<int, double> Values { get; } = [];
    }
}
