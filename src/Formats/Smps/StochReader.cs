using System.Globalization;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.Smps;

/// <summary>How a random number acts on the core's.</summary>
internal enum Modifier
{
    Replace,
    Add,
    Multiply,
}

/// <summary>What one column of the scenarios' data does to the core problem, and the line that first says so.</summary>
internal readonly record struct RandomEntry(Entry Entry, Modifier Modifier, SourceLocation Location);

/// <summary>The contents of a stoch file. The columns of the factors, in order, are the entries.</summary>
internal sealed record Randomness(List<RandomFactor> Factors, List<RandomEntry> Entries, List<string> Warnings);

/// <summary>Reads the INDEP, BLOCKS and SCENARIOS sections of a stoch file.</summary>
internal sealed class StochReader
{
    private const double ProbabilitySlack = 0.02, Rounding = 1e-9;
    private const long MostNumbers = 200_000_000;

    private readonly CoreProblem core;
    private readonly OrderedDictionary<(string Section, object Key), Draft> drafts = [];
    private readonly Dictionary<string, int> scenarios = [];
    private FactorKind kind;
    private Modifier modifier;
    private Draft? current;

    private StochReader(CoreProblem core) => this.core = core;

    public static Randomness Read(CardDeck deck, CoreProblem core) => deck.Read(cards => new StochReader(core).Read(cards));

    private static double Probability(Card card, int field) => card.Number(field) is >= 0 and <= 1 + ProbabilitySlack and var p
        ? p
        : throw card.Error($"a probability lies between 0 and 1, but this is {card[field]}");

    private Randomness Read(IEnumerable<Card> cards)
    {
        foreach (var card in cards)
        {
            if (card.IsHeader)
                ReadHeader(card);
            else if (card.Section == "INDEP")
                ReadIndependent(card);
            else if (card.Section == "BLOCKS" && IsCode(card, "BL"))
                BeginBlock(card);
            else if (card.Section == "SCENARIOS" && IsCode(card, "SC"))
                BeginScenario(card);
            else
                ReadValues(card);
        }

        var randomness = new Randomness([], [], []);
        foreach (var draft in drafts.Values)
        {
            randomness.Factors.Add(draft.Kind == FactorKind.Discrete
                ? Tabulate(draft, randomness.Warnings)
                : new(draft.Kind, 1, [], draft.Parameters, []));
            randomness.Entries.AddRange(draft.Entries);
        }

        return randomness;
    }

    private void ReadHeader(Card card)
    {
        (kind, modifier, current) = (FactorKind.Discrete, Modifier.Replace, null);
        if (card.Section is "STOCH" or "NAME")
            return;
        if (card.Section is not ("INDEP" or "BLOCKS" or "SCENARIOS"))
        {
            throw card.Error(card.Section switch
            {
                "CHANCE" or "ICC" =>
                    "chance constraints are not supported; a model file can limit a buffered probability with bpf",
                "ROWS" or "TIME" or "PERIODS" => $"a stoch file has no {card.Section} section; the order is CORE TIME STOCH",
                _ => $"the section {Spelling.Quote(card.Section)} is not supported: use INDEP, BLOCKS or SCENARIOS",
            });
        }

        for (var field = 0; field < card.Count; field++)
        {
            (kind, modifier) = card.Word(field) switch
            {
                "DISCRETE" => (FactorKind.Discrete, modifier),
                "NORMAL" when card.Section == "INDEP" => (FactorKind.Normal, modifier),
                "UNIFORM" when card.Section == "INDEP" => (FactorKind.Uniform, modifier),
                "REPLACE" => (kind, Modifier.Replace),
                "ADD" => (kind, Modifier.Add),
                "MULTIPLY" => (kind, Modifier.Multiply),
                _ => throw card.Error($"{card.Section} {Spelling.Quote(card[field])} is not supported: " +
                    "a distribution is DISCRETE, or in INDEP also NORMAL or UNIFORM"),
            };
        }
    }

    // A column may be called BL or SC, but then a row's name follows it.
    private bool IsCode(Card card, string code) =>
        card.Word(0) == code
        && !(card.Count > 1 && core.ColumnNumbers.ContainsKey(card[0]) && core.RowNumbers.ContainsKey(card[1]));

    private void ReadIndependent(Card card)
    {
        var valueField = IsBound(card) ? BoundColumnField(card) + 1 : 2;
        card.Expect(card.Count - valueField is 2 or 3,
            $"COLUMN ROW VALUE [PERIOD] {(kind == FactorKind.Discrete ? "PROBABILITY" : "VALUE")}");
        var entries = IsBound(card) ? Bounds(card) : [EntryAt(card, 1)];
        var (first, second) = (card.Number(valueField), card.Number(card.Count - 1));
        var draft = Find((entries[0], entries.Length, modifier), core.Describe(entries[0]), card);
        if (draft.Entries.Count > 0 && (kind != FactorKind.Discrete || draft.Kind != kind))
            throw card.Error($"{draft.Title} was already given a distribution on line {draft.Start.Line}");

        if (kind == FactorKind.Discrete)
            draft.Outcomes.Add(new Outcome(null, Probability(card, card.Count - 1), -1));
        else if (entries.Length > 1)
            throw card.Error("a fixed bound must have a discrete distribution");
        else if (kind == FactorKind.Normal)
            draft.Parameters = second >= 0 ? [first, Math.Sqrt(second)] : throw card.Error("a variance cannot be negative");
        else
            draft.Parameters = first <= second
                ? [first, second]
                : throw card.Error("the ends of a uniform distribution are in the wrong order");

        foreach (var entry in entries)
            Set(draft, entry, first, card);
    }

    // Every outcome of a block inherits what it leaves out from the block's first.
    private void BeginBlock(Card card)
    {
        card.Expect(card.Count is 3 or 4, "BL BLOCK [PERIOD] PROBABILITY");
        current = Find(card[1], $"the block {card[1]}", card);
        current.Outcomes.Add(new Outcome(null, Probability(card, card.Count - 1), current.Outcomes.Count == 0 ? -1 : 0));
    }

    private void BeginScenario(Card card)
    {
        card.Expect(card.Count is 4 or 5, "SC SCENARIO PARENT PROBABILITY [PERIOD]");
        var parentName = card[2].Trim('\'', '"');
        if (!scenarios.TryGetValue(parentName, out var parent))
            parent = card.Word(2) == "ROOT"
                ? -1
                : throw card.Error($"unknown parent {Spelling.Quote(parentName)}: it must be ROOT or an earlier scenario");

        current = Find("", "the scenarios", card);
        if (!scenarios.TryAdd(card[1].Trim('\'', '"'), current.Outcomes.Count))
            throw card.Error($"there is already a scenario {Spelling.Quote(card[1])}");
        current.Outcomes.Add(new Outcome(card[1], Probability(card, 3), parent));
    }

    private void ReadValues(Card card)
    {
        var draft = current ?? throw card.Error(card.Section switch
        {
            "BLOCKS" => "data comes before any BL line",
            "SCENARIOS" => "data comes before any SC line",
            _ => "data comes before any INDEP, BLOCKS or SCENARIOS section",
        });
        if (IsBound(card))
        {
            card.Expect(card.Count == BoundColumnField(card) + 2, "TYPE SET COLUMN VALUE");
            foreach (var entry in Bounds(card))
                Set(draft, entry, card.Number(card.Count - 1), card);
            return;
        }

        card.Expect(card.Count is 3 or 5, "COLUMN ROW VALUE [ROW VALUE]");
        for (var field = 1; field < card.Count; field += 2)
            Set(draft, EntryAt(card, field), card.Number(field + 1), card);
    }

    private bool IsBound(Card card) =>
        card.Count >= 3 && card[0].Length == 2 && card.Word(0) is "UP" or "LO" or "FX"
        && !(core.ColumnNumbers.ContainsKey(card[0]) && core.RowNumbers.ContainsKey(card[1]));

    private int BoundColumnField(Card card) =>
        core.ColumnNumbers.ContainsKey(card[1]) && !core.ColumnNumbers.ContainsKey(card[2]) ? 1 : 2;

    private Entry[] Bounds(Card card)
    {
        var column = core.Column(card, BoundColumnField(card));
        Entry lower = new(EntryKind.LowerBound, -1, column), upper = new(EntryKind.UpperBound, -1, column);
        return card.Word(0) switch { "LO" => [lower], "UP" => [upper], _ => [lower, upper] };
    }

    private Entry EntryAt(Card card, int rowField)
    {
        if (!core.ColumnNumbers.ContainsKey(card[0]))
        {
            if (NamesSet(card, "RHS") || (!core.SetNames.ContainsKey("RHS") && card.Word(0) is "RIGHT" or "RHS1"))
                return new Entry(EntryKind.RightSide, core.Row(card, rowField), -1);
            if (NamesSet(card, "RANGES"))
                return new Entry(EntryKind.Range, core.Row(card, rowField), -1);
        }

        var column = core.Column(card, 0);
        return new Entry(EntryKind.Coefficient, core.Row(card, rowField), column);
    }

    private bool NamesSet(Card card, string section) =>
        card[0].Equals(section, StringComparison.OrdinalIgnoreCase)
        || card[0].Equals(core.SetNames.GetValueOrDefault(section), StringComparison.OrdinalIgnoreCase);

    private Draft Find(object key, string title, Card card)
    {
        if (!drafts.TryGetValue((card.Section, key), out var draft))
            drafts[(card.Section, key)] = draft = new Draft(title, card, kind);
        return draft;
    }

    private void Set(Draft draft, Entry entry, double value, Card card)
    {
        if (!draft.Columns.TryGetValue((entry, modifier), out var column))
        {
            draft.Columns[(entry, modifier)] = column = draft.Entries.Count;
            draft.Entries.Add(new RandomEntry(entry, modifier, card.Location));
        }

        if (draft.Outcomes is [.., var outcome] && !outcome.Values.TryAdd(column, value) && outcome.Values[column] != value)
            throw card.Error($"{core.Describe(entry)} has two values in one outcome of {draft.Title}");
    }

    private RandomFactor Tabulate(Draft draft, List<string> warnings)
    {
        var (width, sum) = (draft.Entries.Count, draft.Outcomes.Sum(outcome => outcome.Probability));
        var complaint = string.Create(CultureInfo.InvariantCulture, $"the probabilities of {draft.Title} sum to {sum:G9}");
        if (Math.Abs(sum - 1) > ProbabilitySlack + Rounding)
            throw draft.Start.Error($"{complaint}, which is more than 2% from 1");
        if (Math.Abs(sum - 1) > Rounding)
            warnings.Add($"{draft.Start.Location}: {complaint}, and were scaled to sum to 1");
        if ((long)width * draft.Outcomes.Count > MostNumbers)
            throw draft.Start.Error(
                $"{draft.Outcomes.Count} outcomes of {width} entries are more than the limit of {MostNumbers} numbers");

        var neutral =
            draft.Entries.ConvertAll(e => e.Modifier switch { Modifier.Add => 0, Modifier.Multiply => 1, _ => core[e.Entry] });
        var rows = new List<double[]>();
        foreach (var outcome in draft.Outcomes)
        {
            double[] row = outcome.Parent < 0 ? [.. neutral] : [.. rows[outcome.Parent]];
            foreach (var (column, value) in outcome.Values)
                row[column] = value;
            if (Array.FindIndex(row, double.IsInfinity) is >= 0 and var open)
                throw new InputException(
                    $"{core.Describe(draft.Entries[open].Entry)} is random, so it must be finite in every outcome",
                    draft.Entries[open].Location);
            rows.Add(row);
        }

        var possible = draft.Outcomes.Zip(rows).Where(pair => pair.First.Probability > 0).ToList();
        return new RandomFactor(FactorKind.Discrete, width, [.. possible.Select(pair => pair.First.Probability / sum)],
            [.. possible.SelectMany(pair => pair.Second)], [.. possible.Select(pair => pair.First.Name).OfType<string>()]);
    }

    /// <summary>An outcome as the values, by column, in which it differs from its parent; a parent of −1 is the core.</summary>
    private sealed record Outcome(string? Name, double Probability, int Parent)
    {
        public Dictionary<int, double> Values { get; } = [];
    }

    /// <summary>A factor whose lines are still being read.</summary>
    private sealed record Draft(string Title, Card Start, FactorKind Kind)
    {
        public Dictionary<(Entry, Modifier), int> Columns { get; } = [];

        public List<RandomEntry> Entries { get; } = [];

        public List<Outcome> Outcomes { get; } = [];

        public double[] Parameters { get; set; } = [];
    }
}
